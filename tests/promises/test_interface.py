"""What earlier releases promised is still there. Add to interface.json; never take from it."""

import inspect
import json
from dataclasses import fields, is_dataclass
from pathlib import Path

import miners
import sample_logs
from pipeline.cli.exporting import What
from pipeline.settings.combined import Settings
from tests.command import all_commands
from tests.pipeline.crawl.sites import application

PROMISED = json.loads(Path(__file__).with_name("interface.json").read_text())


def members(public):
    """A function's arguments, those that can be positional with their place; a class's names."""
    if inspect.isclass(public):
        names = (
            [*dir(public), *(f.name for f in fields(public))]
            if is_dataclass(public)
            else dir(public)
        )
        inherited = {*dir(ValueError), *dir(tuple)}
        return sorted({name for name in names if not name.startswith("_")} - inherited)
    return [
        parameter.name if parameter.kind is parameter.KEYWORD_ONLY else f"{place}:{parameter.name}"
        for place, parameter in enumerate(inspect.signature(public).parameters.values())
    ]


def library():
    return {name: members(getattr(miners, name)) for name in miners.__all__}


def commands():
    return {
        name: [flag for p in command.params for flag in p.opts + p.secondary_opts if "--" in flag]
        for name, command in all_commands().items()
    }


def assert_kept(promised, present):
    assert set(present) == set(promised)
    for name, parts in promised.items():
        assert set(present[name]) == set(parts), name


def test_the_library_is_as_promised():
    assert_kept(PROMISED["miners"], library())


def test_the_commands_and_settings_are_as_promised():
    assert_kept(PROMISED["commands"], commands())
    assert set(Settings().flat()) == set(PROMISED["settings"])


def test_exports_have_the_promised_keys(trodden):
    with application(lambda path: (200, {}, "<title>Home</title>")) as server:
        trodden("crawl", server.url, "--delay", 0)
    trodden("run", sample_logs.LOGS)
    headers = {what: trodden("export", what, "--format", "csv").out for what in What.__args__}
    keys = {what: text.partition("\n")[0].split(",") for what, text in headers.items()}
    assert_kept(PROMISED["exports"], keys)
