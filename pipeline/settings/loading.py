"""Loads settings from trodden.toml, overridden by the environment and then by flags."""

import difflib
import os
import tomllib
from collections.abc import Mapping
from dataclasses import Field, replace
from pathlib import Path
from typing import Any, get_origin

from pipeline.runtime.errors import UsageError
from pipeline.settings.combined import Settings, declared_settings
from pipeline.settings.general import DEFAULT_STORE

CONFIG_NAME = "trodden.toml"
# In trodden.toml these paths are relative to that file, because cron starts in another folder.
PATH_KEYS = ("logs", "store", "links", "site_root")
TYPE_NAMES: dict[Any, str] = {
    bool: "true or false",
    int: "a whole number",
    float: "a number",
    str: "text in quotes",
    tuple: 'a list such as ["a", "b"]',
    dict: 'a table such as { key = "value" }',
}


def load_settings(config: Path | None = None, **flags: Any) -> Settings:
    """Load and check the settings. Raises UsageError for a wrong one.

    The file is `config`, or else $TRODDEN_CONFIG, or else ./trodden.toml if it exists. `flags` are
    named like its keys; None or an empty list means that the flag was not given.
    """
    settings = Settings()
    if file := _config_file(config):
        settings = override(settings, _read_toml(file), f"In {file}, `{{key}}`")
    if store := os.environ.get("TRODDEN_STORE"):
        settings = override(settings, {"store": store})
    given = {key: value for key, value in flags.items() if value not in (None, [], ())}
    return override(replace(settings, configured=settings), given, "--{flag}")


def override(settings: Settings, values: Mapping[str, Any], subject: str = "`{key}`") -> Settings:
    """Return a copy of `settings` with `values`, each checked against its declaration.

    `subject` is how an error message names the setting, with `{key}` or `{flag}` standing for its
    name.
    """
    declared = {field.name: (group, field) for group, field in declared_settings()}
    for key, value in values.items():
        name = subject.replace("{key}", key).replace("{flag}", key.replace("_", "-"))
        if key not in declared:
            close = difflib.get_close_matches(key.lower(), declared, 1)
            hint = f"Did you mean `{close[0]}`?" if close else "docs/settings.md lists them all."
            if isinstance(value, dict):
                hint = f"The file has no sections: remove the line [{key}]."
            raise UsageError(f"{name} is not a setting. {hint}")
        group, field = declared[key]
        try:
            checked = _validated(field, value)
        except ValueError as error:
            raise UsageError(f"{name} must be {error}, not {value!r}.") from None
        changed: Any = replace(getattr(settings, group), **{key: checked})
        settings = replace(settings, **{group: changed})
    return settings


def _validated(field: Field[Any], value: Any) -> Any:
    """Convert a value to the setting's type and check it. Raises ValueError if it is wrong."""
    kind = get_origin(field.type) or field.type
    if field.type == int | str:
        if isinstance(value, str) and value.strip().isascii() and value.strip().isdigit():
            value = int(value)
        # Any other type becomes "", so that the setting's own check says what is allowed.
        value = value if type(value) in (int, str) else ""
    elif kind is float and type(value) is int:
        value = float(value)
    elif kind is tuple and isinstance(value, str | list):
        value = (value,) if isinstance(value, str) else tuple(value)
    if kind in TYPE_NAMES:
        items = value.values() if type(value) is dict else value if type(value) is tuple else ()
        if type(value) is not kind or not all(isinstance(item, str) for item in items):
            raise ValueError(TYPE_NAMES[kind])
    if type(value) is int and abs(value) >= 2**31:
        raise ValueError("a smaller number")
    if check := field.metadata["check"]:
        check(value)
    return value


def _config_file(config: Path | None) -> Path | None:
    if named := config or os.environ.get("TRODDEN_CONFIG"):
        return Path(named)
    return Path(CONFIG_NAME) if os.path.isfile(CONFIG_NAME) else None  # noqa: PTH113 (never raises)


def _read_toml(file: Path) -> dict[str, Any]:
    """The file's values, with its paths resolved against the file's folder."""
    try:
        raw = file.read_bytes()
        is_utf16 = raw.startswith((b"\xff\xfe", b"\xfe\xff"))
        text = raw.decode("utf-16" if is_utf16 else "utf-8-sig")
        values = tomllib.loads(text.replace("\r\n", "\n").replace("\r", "\n"))
    except OSError as error:
        raise UsageError(
            f"Cannot read {file}: {error.strerror}. `trodden init` writes a settings file."
        ) from None
    except UnicodeDecodeError:
        raise UsageError(f"{file} is not UTF-8 text. Save it as UTF-8.") from None
    except tomllib.TOMLDecodeError as error:
        raise UsageError(
            f"{file} is not valid TOML: {error}. Text goes in quotes; text with backslashes or "
            "double quotes goes in single ones."
        ) from None
    values.setdefault("store", DEFAULT_STORE)
    return values | {key: _relative_to(file, values[key]) for key in PATH_KEYS if key in values}


def _relative_to(file: Path, value: Any) -> Any:
    """Put the folder of `file` before a relative path, or before each one in a list."""
    if isinstance(value, list):
        return [_relative_to(file, item) for item in value]
    if isinstance(value, str) and value not in ("", "-"):
        return str(file.parent / os.path.expanduser(value))  # noqa: PTH111 (never raises)
    return value
