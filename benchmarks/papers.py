"""Repeats the experiments of the papers on public data, and prints them beside the papers' figures.

Each part yields Markdown tables. Every search has one thread, and times are CPU seconds.
"""

import argparse
import os
from pathlib import Path

from benchmarks import papers_agm, papers_closed, papers_grew

PARTS = {"agm": papers_agm.tables, "closed": papers_closed.tables, "grew": papers_grew.tables}


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.papers", description=__doc__)
    parser.add_argument("names", nargs="*", help=f"of {', '.join(PARTS)}; default: all")
    names = parser.parse_args().names
    if unknown := set(names) - set(PARTS):
        parser.error(f"there is no part named {', '.join(sorted(unknown))}")
    folder = Path(os.environ.get("TRODDEN_CORPUS", "")) / "graphs"
    if not (folder / "cpdb.gsp").is_file():
        parser.error("set TRODDEN_CORPUS to the folder of real data: see docs/contributing.md")
    for name in names or PARTS:
        for table in PARTS[name](folder):
            print(table.markdown(), flush=True)


if __name__ == "__main__":
    main()
