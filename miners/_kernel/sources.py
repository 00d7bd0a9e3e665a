"""Functions that wait to be compiled, and a fingerprint of all that their code depends on."""

import hashlib
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any


@dataclass(eq=False)
class Source:
    function: Callable[..., Any]
    is_inline: bool = False
    is_intrinsic: bool = False


@cache
def fingerprint(module_name: str) -> str:
    """Covers the module's file, the constants that it imports, and the files that it calls."""
    module = sys.modules[module_name]
    digest = hashlib.sha256(Path(module.__file__ or "").read_bytes())
    called = {v.function.__module__ for v in vars(module).values() if isinstance(v, Source)}
    for name in sorted(called - {module_name}):
        digest.update(fingerprint(name).encode())
    constants = sorted(item for item in vars(module).items() if type(item[1]) in (int, float))
    digest.update(repr(constants).encode())
    return digest.hexdigest()
