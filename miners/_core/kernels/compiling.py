"""The fast loader's first half: has Numba compile a kernel into code that runs without Numba.

It uses Numba's private API, and is imported only when the cache lacks a kernel.
"""

import json
from functools import cache
from typing import Any

import llvmlite.binding as llvm
import numba
from numba import types
from numba.extending import intrinsic
from numba.np.numpy_support import as_dtype

from miners._core.kernels.fallback import PUBLIC_OPTIONS, is_widened
from miners._core.kernels.sources import KernelSource

_OPTIONS = PUBLIC_OPTIONS | {
    # No arrays are made, so none of Numba's runtime is needed, and no references are counted.
    "_nrt": False,
    "no_rewrites": True,
    "no_cfunc_wrapper": True,
    "no_cpython_wrapper": True,
}


def machine_code(source: KernelSource, arguments: tuple[Any, ...]) -> bytes:
    """Compile a kernel for arguments of these types. Return a line of JSON, then an object file.

    The JSON holds the function's symbol, the LLVM types of its parameters, its result's format
    for `struct`, and whether that result is a tuple.
    """
    dispatcher, signature = _dispatcher(source), tuple(map(numba.typeof, arguments))
    dispatcher.compile(signature)
    compiled = dispatcher.overloads[signature]
    library, symbol = compiled.library, compiled.fndesc.mangled_name
    functions = {each.name: each for each in llvm.parse_assembly(library.get_llvm_str()).functions}
    needed = (name for name, function in functions.items() if function.is_declaration)
    if library.has_dynamic_globals or not all(name.startswith("llvm.") for name in needed):
        raise TypeError(f"{source.function.__name__} calls into Numba's runtime")
    _, _, (object_file, _) = library.serialize_using_object_code()
    parameter_types = [str(parameter.type) for parameter in functions[symbol].arguments]
    result = compiled.signature.return_type
    returns_tuple = isinstance(result, types.BaseTuple)
    numbers = list(result) if returns_tuple else [] if result == types.none else [result]
    result_format = "".join(as_dtype(types.unliteral(number)).char for number in numbers)
    header = json.dumps([symbol, parameter_types, result_format, returns_tuple])
    return header.encode() + b"\n" + object_file


@cache
def _dispatcher(source: KernelSource) -> Any:
    if source.is_intrinsic:
        return intrinsic(source.function)
    dispatcher = numba.njit(forceinline=source.is_inline, **_OPTIONS)(source.linked(_dispatcher))
    typed_call = dispatcher.get_call_template

    def with_wide_integers(kinds: Any, keywords: Any) -> Any:
        return typed_call(tuple(types.int64 if is_widened(k) else k for k in kinds), keywords)

    # Numba would compile it anew for each integer constant and each width that it is passed.
    dispatcher.get_call_template = with_wide_integers
    return dispatcher
