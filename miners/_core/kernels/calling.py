"""Calls a kernel's machine code directly, since importing Numba takes longer than most searches.

Numba's convention is `status = code(&result, &error, *words)`, where the words are the arguments'
numbers and each array's header, in order.
"""

import ctypes
import struct
import threading
import warnings
from collections.abc import Callable, Hashable
from typing import Any

import llvmlite.binding as llvm
import numpy as np

from miners._core.kernels import cache
from miners._core.kernels.cache import MachineCode
from miners._core.kernels.sources import Source

# Each is called before anything is compiled.
compile_listeners: list[Callable[[], None]] = []

Entry = Callable[[tuple[Any, ...], list[Any]], Any]
_WORD_TYPES = {
    "ptr": ctypes.c_void_p,
    "i8": ctypes.c_int8,
    "i16": ctypes.c_int16,
    "i32": ctypes.c_int32,
    "i64": ctypes.c_int64,
    "double": ctypes.c_double,
}
_RETURNED, _RETURNED_NONE = 0, -2
_LOADING = threading.Lock()


class Kernel(Source):
    """Has one entry for each shape of arguments that it has met."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self.entries: dict[tuple[Hashable, ...], Entry] = {}

    def __call__(self, *arguments: Any) -> Any:
        words: list[Any] = []
        shape = _flatten(arguments, words)
        if shape not in self.entries:
            with _LOADING:
                if shape not in self.entries:
                    self.entries[shape] = self._entry(shape, arguments, len(words))
        return self.entries[shape](arguments, words)

    def _entry(self, shape: Hashable, arguments: tuple[Any, ...], word_count: int) -> Entry:
        name = cache.name_for(self, _described(shape))
        if code := cache.load(name):
            return _Loaded(self.function.__name__, code)
        for listener in compile_listeners:
            listener()
        from miners._core.kernels import compiling

        code = compiling.machine_code(self, arguments)
        if code and len(code.words) == word_count and set(code.words) <= set(_WORD_TYPES):
            cache.save(name, code)
            return _Loaded(self.function.__name__, code)
        warnings.warn(
            f"With this Numba, {self.function.__name__} cannot be cached, and is compiled in every "
            "process. Upgrade Trodden, or install Numba 0.68.",
            RuntimeWarning,
            stacklevel=1,
        )
        ordinary = compiling.ordinary_dispatcher(self)
        return lambda arguments, words: ordinary(*arguments)


class _Loaded:
    def __init__(self, name: str, code: MachineCode) -> None:
        llvm.initialize_native_target()
        llvm.initialize_native_asmprinter()
        machine = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine()
        # It owns the memory that the code is in.
        self._engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
        self._engine.add_object_file(llvm.ObjectFileRef.from_data(code.object_file))
        self._engine.finalize_object()
        word_types = (_WORD_TYPES[word] for word in ("ptr", "ptr", *code.words))
        prototype = ctypes.CFUNCTYPE(ctypes.c_int32, *word_types)
        self._function = prototype(self._engine.get_function_address(code.symbol))
        self._name, self._result = name, struct.Struct(code.result)
        self._gives_tuple = code.gives_tuple

    def __call__(self, arguments: tuple[Any, ...], words: list[Any]) -> Any:
        result, error = (ctypes.create_string_buffer(size + 16) for size in (self._result.size, 0))
        if self._function(result, error, *words) not in (_RETURNED, _RETURNED_NONE):
            raise IndexError(f"the kernel {self._name} failed a check, such as NUMBA_BOUNDSCHECK's")
        values = self._result.unpack_from(result)
        return values if self._gives_tuple else next(iter(values), None)


def _flatten(values: tuple[Any, ...], words: list[Any]) -> tuple[Hashable, ...]:
    """Appends the values' words. Gives their shape: all that decides their types in Numba."""
    shape: list[Any] = [type(values)]
    for value in values:
        if isinstance(value, np.ndarray):
            flags = value.flags
            layout = "C" if flags.c_contiguous else "F" if flags.f_contiguous else "A"
            shape.append((value.dtype, value.ndim, layout, flags.writeable))
            # The first two are its owners, which only code that allocates looks at.
            words += 0, 0, value.size, value.itemsize, value.ctypes.data
            words += value.shape + value.strides
        elif isinstance(value, tuple):
            shape.append(_flatten(value, words))
        elif type(value) is int and not -(2**63) <= value < 2**63:
            raise OverflowError(f"{value} is too large for a kernel")
        else:
            shape.append(type(value))
            words.append(value.item() if isinstance(value, np.generic) else value)
    return tuple(shape)


def _described(shape: Any) -> str:
    """With a named tuple's fields, since kernels know them by their places."""
    if isinstance(shape, tuple):
        return f"({', '.join(map(_described, shape))})"
    return f"{shape!r}{getattr(shape, '_fields', '')}"
