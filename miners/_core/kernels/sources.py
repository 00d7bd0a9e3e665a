"""Functions that wait to be compiled, and a fingerprint of all that their code depends on."""

import hashlib
import sys
from collections.abc import Callable
from functools import cache, cached_property
from pathlib import Path
from types import CodeType
from typing import Any

import numpy as np


class Source:
    def __init__(
        self, function: Callable[..., Any], *, is_inline: bool = False, is_intrinsic: bool = False
    ) -> None:
        self.function, self.is_inline, self.is_intrinsic = function, is_inline, is_intrinsic
        # Read now: by the first call, an upgrade may have replaced the file.
        self._file = _file_digest(function.__module__)

    def used_globals(self) -> dict[str, Any]:
        known = self.function.__globals__
        names = sorted(_names_in(self.function.__code__))
        return {name: known[name] for name in names if name in known}

    @cached_property
    def fingerprint(self) -> str:
        """Covers its file, and what it takes from other files."""
        used = [(name, _compiled_in(value)) for name, value in self.used_globals().items()]
        place = self._file, self.function.__qualname__, self.function.__code__.co_firstlineno
        return hashlib.sha256(repr((place, used)).encode()).hexdigest()


def _compiled_in(value: Any) -> Any:
    if isinstance(value, Source):
        return value.fingerprint
    if isinstance(value, np.ndarray | np.generic):
        return value.dtype, value.shape, value.tobytes()
    if isinstance(value, int | float | tuple):
        return value
    return getattr(value, "_fields", None) if isinstance(value, type) else None


def _names_in(code: CodeType) -> set[str]:
    inner = (part for part in code.co_consts if isinstance(part, CodeType))
    return set(code.co_names).union(*map(_names_in, inner))


@cache
def _file_digest(module_name: str) -> str:
    return hashlib.sha256(Path(sys.modules[module_name].__file__ or "").read_bytes()).hexdigest()
