"""Decides whether the installed Numba and llvmlite may use the fast loader."""

import os
import re
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import llvmlite

# Pairs of Numba and llvmlite. docs/contributing.md says how to test another.
TESTED_VERSIONS = {("0.68.0", "0.50.0"), ("0.68.1", "0.50.0")}


@cache
def uses_fast_loader() -> bool:
    is_turned_off = os.environ.get("TRODDEN_PUBLIC_NUMBA", "") not in ("", "0")
    return not is_turned_off and installed_versions() in TESTED_VERSIONS


def installed_versions() -> tuple[str, str]:
    """The versions of Numba and llvmlite. Numba's is "unknown" if its `_version.py` does not say.

    That file is read as text: importing Numba, or even `importlib.metadata`, slows every start.
    """
    try:
        file = Path(getattr(find_spec("numba"), "origin", "") or "").with_name("_version.py")
        [version] = re.findall(r'"version": "([^"]+)"', file.read_text(encoding="utf-8"))
    except (OSError, ValueError):
        version = "unknown"
    return version, llvmlite.__version__
