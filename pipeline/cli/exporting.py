"""The commands that take results out of the store: export and report."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Literal, get_args

import click

from pipeline.cli import options
from pipeline.cli.terminal import say
from pipeline.runtime.errors import TroddenError, UsageError
from pipeline.settings.loading import load_settings

What = Literal[
    "fixes",
    "fixed",
    "summary",
    "sessions",
    "patterns",
    "rules",
    "recommendations",
    "template-links",
    "broken-links",
    "backtest",
    "link-history",
    "bots",
    "rejects",
    "crawl",
]
ExportFormat = Literal["jsonl", "csv", "parquet", "json"]
SERVERS = ("nginx", "apache", "caddy")


@click.command()
@click.argument(
    "what", metavar="WHAT", type=click.Choice(get_args(What)), help=f"{', '.join(get_args(What))}."
)
@options.store
@options.config
@click.option(
    "--miner", type=click.Choice(["agm", "closed", "grew"]), help="Only this miner's patterns."
)
@options.switch("--with-advice", "Also the patterns that the advice's own searches found.")
@click.option(
    "--format",
    "format_name",
    type=click.Choice([*get_args(ExportFormat), *SERVERS]),
    help="json keys confirmed recommendations by source page. A server's name gives its redirect "
    "rules for the missing pages among the fixes.  [default: by --output, else jsonl]",
)
@options.text("--output", "FILE", "Write here instead of standard output.", type=options.PATH)
def export(
    what: What,
    store: str | None,
    config: Path | None,
    miner: str | None,
    with_advice: bool,
    format_name: str | None,
    output: Path | None,
) -> None:
    """Write the latest results as JSON Lines, CSV, Parquet or JSON."""
    from pipeline.results.exports.fixes import crawl_table
    from pipeline.results.exports.formats import to_json, write_rows
    from pipeline.results.exports.redirect_rules import redirect_rules
    from pipeline.results.exports.site_json import links_by_source
    from pipeline.results.exports.tables import analysed_run, export_table
    from pipeline.results.queries.fixes import open_fixes
    from pipeline.store.reading import read_store

    suffix = output.suffix.lower().lstrip(".") if output else ""
    chosen = format_name or (suffix if suffix in get_args(ExportFormat) else "jsonl")
    if miner and what != "patterns" and (what, miner) != ("rules", "agm"):
        raise UsageError(f"--miner chooses among patterns; leave it out for {what}.")
    if with_advice and what != "patterns":
        raise UsageError(f"--with-advice adds patterns; leave it out for {what}.")
    if chosen == "parquet" and not output and sys.stdout.isatty():
        raise UsageError("Parquet is not for reading on a terminal. Add --output FILE.parquet.")
    if chosen in SERVERS and what != "fixes":
        raise UsageError(f"Only fixes have rules for {chosen}. Choose another --format for {what}.")
    folder = Path(load_settings(config, store=store).general.store)
    if what == "crawl":  # It may come before the first run, and so before the database.
        with _open_output(output) as file:
            write_rows(crawl_table(folder).to_reader(), chosen, file)
        return
    with read_store(folder) as snapshot, _open_output(output) as file:
        if chosen in SERVERS:
            file.write(
                redirect_rules(open_fixes(snapshot, analysed_run(snapshot)), chosen).encode()
            )
        elif (what, chosen) == ("recommendations", "json"):
            file.write(f"{to_json(links_by_source(snapshot, analysed_run(snapshot)))}\n".encode())
        else:
            write_rows(export_table(snapshot, what, miner, with_advice), chosen, file)


@click.command()
@options.store
@options.config
@options.text(
    "--output", "FILE.html", "The file to write.", type=options.PATH, default="trodden-report.html"
)
def report(store: str | None, config: Path | None, output: Path) -> None:
    """Write the results as one self-contained HTML file."""
    from pipeline.results.exports.tables import analysed_run
    from pipeline.results.report.page import report_html
    from pipeline.store.reading import read_store

    settings = load_settings(config, store=store)
    with read_store(Path(settings.general.store)) as snapshot, _open_output(output) as file:
        file.write(report_html(snapshot, analysed_run(snapshot)).encode())
    say(f"Wrote {output}.")


@contextmanager
def _open_output(output: Path | None) -> Iterator[IO[bytes]]:
    """Yield the file to write to: standard output for None or "-", or else `output`.

    A regular file is replaced whole or not at all, since a live site's templates may be reading it.
    """
    if output is None or str(output) == "-":
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
        return
    try:
        if output.exists() and not output.is_file():  # a pipe or a device cannot be replaced
            with output.open("wb") as file:
                yield file
            return
        target = output.resolve()
        draft = target.with_name(f".{target.name}.draft")
        try:
            with draft.open("wb") as file:
                yield file
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise TroddenError(
            f"Cannot write {output}: {error.strerror or error}. Choose another --output."
        ) from None
