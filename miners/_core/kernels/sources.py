"""The Python functions behind kernels, with a fingerprint of all that their code depends on."""

import hashlib
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from types import CodeType, FunctionType
from typing import Any

import numpy as np


@dataclass(eq=False)
class KernelSource:
    """A function that is marked for compiling. `fallback` replaces it on Numba's public API."""

    function: Callable[..., Any]
    is_inline: bool = False
    is_intrinsic: bool = False
    fallback: "KernelSource | None" = None

    def __post_init__(self) -> None:
        # Read at import: by the first call, an upgrade may have replaced the file.
        self._file = _file_digest(self.function.__module__)

    def linked(self, for_numba: Callable[["KernelSource"], Any]) -> FunctionType:
        """Copy the function, with `for_numba(callee)` in place of each marked function it calls."""
        function, used = self.function, self._used_globals().items()
        callees = {name: for_numba(each) for name, each in used if isinstance(each, KernelSource)}
        names = function.__globals__ | callees
        return FunctionType(function.__code__, names, function.__name__, function.__defaults__)

    @cached_property
    def fingerprint(self) -> str:
        """A hash of the function's file, and of the kernels and constants that it uses."""
        used = [(name, _compiled_in(value)) for name, value in self._used_globals().items()]
        place = self._file, self.function.__qualname__, self.function.__code__.co_firstlineno
        return hashlib.sha256(repr((place, used, _compiled_in(self.fallback))).encode()).hexdigest()

    def _used_globals(self) -> dict[str, Any]:
        known = self.function.__globals__
        names = sorted(_names_in(self.function.__code__))
        return {name: known[name] for name in names if name in known}


def _compiled_in(value: Any) -> Any:
    """The part of a global's value that Numba freezes into the machine code."""
    if isinstance(value, KernelSource):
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
