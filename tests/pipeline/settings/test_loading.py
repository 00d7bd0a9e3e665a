import re
from pathlib import Path

import pytest

from pipeline.settings.combined import Settings, declared_settings
from pipeline.settings.loading import load_settings
from tests.command import busy_site


def test_flags_beat_the_environment_which_beats_the_file(trodden, monkeypatch):
    trodden.configure(store="from-file", timeout=60, keep_bots=True)
    assert load_settings().general.store == "from-file"
    monkeypatch.setenv("TRODDEN_STORE", "from-environment")
    assert load_settings().general.store == "from-environment"
    settings = load_settings(store="from-flag", keep_bots=False, timeout=None)
    assert settings.general.store == "from-flag"
    assert (settings.sessions.timeout, settings.sessions.keep_bots) == (60, False)


def test_paths_are_relative_to_the_file(trodden):
    Path("site").mkdir()
    Path("site/access.log").write_text("".join(busy_site()))
    Path("site/trodden.toml").write_text('logs = "access.*"\n')
    trodden("run", "--config", "site/trodden.toml")
    assert trodden.summary("--store", "site/trodden-store")["sessions"] == 30


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_saved_on_windows_are_read(trodden, encoding):
    Path("trodden.toml").write_bytes('exclude = ["/café"]\r\ndays = 7\r\n'.encode(encoding))
    assert load_settings().sessions.exclude == ("/café",)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("timout = 60", "Did you mean `timeout`?"),
        ("timeout = true", "must be a whole number"),
        ("delta = 1.5", "must be from 0 to 1"),
        ("delta = nan", "must be from 0 to 1"),
        ("days = 0", 'or "all"'),
        ("min_support = 0.01", "a share such as"),
        ("exclude = [1]", "must be a list"),
        ('display_timezone = "Mars/Olympus"', "a time zone"),
        ("[sessions]\ndays = 3", "no sections"),
        ("days = all", "line 1"),
    ],
)
def test_a_wrong_setting_is_named_with_what_is_allowed(trodden, line, message):
    Path("trodden.toml").write_text(line + "\n")
    assert message in trodden("run", "access.log", code=2).err


def test_a_wrong_flag_is_named(trodden):
    assert "--min-support must be" in trodden("run", "a.log", "--min-support", "0%", code=2).err


def test_init_writes_every_setting_with_its_default(trodden):
    trodden("init")
    text = Path("trodden.toml").read_text(encoding="utf-8")
    assert re.findall(r"(?m)^# (\w+) = ", text) == [field.name for _, field in declared_settings()]
    Path("trodden.toml").write_text(re.sub(r"(?m)^# ", "", text), encoding="utf-8")
    assert load_settings() == Settings()
    assert "exists" in trodden("init", code=1).err


def test_init_with_a_log_is_ready_to_run(trodden):
    Path("access.log").write_text("".join(busy_site()))
    trodden("init", "access.log")
    assert "30 by 30 visitors" in trodden("run").out
