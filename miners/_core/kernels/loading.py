"""The fast loader's second half: loads machine code with llvmlite, and calls it through ctypes.

This spares importing Numba, which takes longer than most searches. It relies on Numba's private
calling convention: `status = function(&result, &error, *scalars)`.
"""

import ctypes
import hashlib
import json
import struct
from functools import cache
from typing import Any

import llvmlite.binding as llvm

_C_TYPES = {
    "ptr": ctypes.c_void_p,
    "i8": ctypes.c_int8,
    "i16": ctypes.c_int16,
    "i32": ctypes.c_int32,
    "i64": ctypes.c_int64,
    "double": ctypes.c_double,
}
_RETURNED, _RETURNED_NONE = 0, -2


class LoadedKernel:
    """The output of `compiling.machine_code`, loaded into this process and ready to call."""

    def __init__(self, name: str, code: bytes, scalar_count: int) -> None:
        header, _, object_file = code.partition(b"\n")
        symbol, parameter_types, result_format, self._returns_tuple = json.loads(header)
        llvm.initialize_native_target()
        llvm.initialize_native_asmprinter()
        machine = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine()
        # The engine owns the memory that the code is in, so it must be kept.
        self._engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
        self._engine.add_object_file(llvm.ObjectFileRef.from_data(object_file))
        self._engine.finalize_object()
        address = self._engine.get_function_address(symbol)
        if not address or len(parameter_types) != 2 + scalar_count:
            raise TypeError(f"the code of {name} does not follow the expected calling convention")
        prototype = ctypes.CFUNCTYPE(ctypes.c_int32, *(_C_TYPES[kind] for kind in parameter_types))
        self._function = prototype(address)
        self._name, self._result = name, struct.Struct(result_format)

    def __call__(self, arguments: tuple[Any, ...], scalars: list[Any]) -> Any:
        result, error = (ctypes.create_string_buffer(size + 16) for size in (self._result.size, 0))
        if self._function(result, error, *scalars) not in (_RETURNED, _RETURNED_NONE):
            raise IndexError(f"the kernel {self._name} failed a check, such as NUMBA_BOUNDSCHECK's")
        values = self._result.unpack_from(result)
        return values if self._returns_tuple else next(iter(values), None)


@cache
def processor_digest() -> str:
    """A hash of the processor's model and features, since unlike machines may share a cache."""
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot tell on some systems, and then uses none.
        features = ""
    processor = llvm.get_process_triple(), llvm.get_host_cpu_name(), features
    return hashlib.sha256(repr(processor).encode()).hexdigest()[:16]
