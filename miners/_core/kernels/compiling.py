"""Has Numba compile a kernel. Imported only when the cache lacks one."""

from functools import cache
from types import FunctionType
from typing import Any

import llvmlite.binding as llvm
import numba
from numba import types
from numba.extending import intrinsic
from numba.np.numpy_support import as_dtype

from miners._core.kernels.cache import MachineCode
from miners._core.kernels.sources import Source

_OPTIONS = {
    "nogil": True,
    "error_model": "numpy",
    # No arrays are made, so none of Numba's runtime is needed, and no references are counted.
    "_nrt": False,
    "no_rewrites": True,
    "no_cfunc_wrapper": True,
}


def machine_code(source: Source, arguments: tuple[Any, ...]) -> MachineCode | None:
    """None if the code would need Numba to run."""
    dispatcher, signature = _dispatcher(source), tuple(map(numba.typeof, arguments))
    dispatcher.compile(signature)
    compiled = dispatcher.overloads[signature]
    library, symbol = compiled.library, compiled.fndesc.mangled_name
    functions = list(llvm.parse_assembly(library.get_llvm_str()).functions)
    needed = (function.name for function in functions if function.is_declaration)
    if library.has_dynamic_globals or not all(name.startswith("llvm.") for name in needed):
        return None
    _, _, (object_file, _) = library.serialize_using_object_code()
    _, _, *words = next(function for function in functions if function.name == symbol).arguments
    result = compiled.signature.return_type
    gives_tuple = isinstance(result, types.BaseTuple)
    numbers = list(result) if gives_tuple else [] if result == types.none else [result]
    return MachineCode(
        symbol=symbol,
        words=[str(word.type) for word in words],
        result="".join(as_dtype(types.unliteral(number)).char for number in numbers),
        gives_tuple=gives_tuple,
        object_file=object_file,
    )


def ordinary_dispatcher(source: Source) -> Any:
    """Called from Python in Numba's own way."""
    return numba.njit(**_OPTIONS)(_among_dispatchers(source))


@cache
def _dispatcher(source: Source) -> Any:
    if source.is_intrinsic:
        return intrinsic(source.function)
    options = _OPTIONS | {"no_cpython_wrapper": True, "forceinline": source.is_inline}
    dispatcher = numba.njit(**options)(_among_dispatchers(source))
    typed_call = dispatcher.get_call_template

    def with_wide_integers(arguments: Any, keywords: Any) -> Any:
        fits = [isinstance(kind, types.Integer) and kind != types.uint64 for kind in arguments]
        widened = (types.int64 if fit else kind for fit, kind in zip(fits, arguments, strict=True))
        return typed_call(tuple(widened), keywords)

    # Numba would compile it anew for each integer constant and each width that it is passed.
    dispatcher.get_call_template = with_wide_integers
    return dispatcher


def _among_dispatchers(source: Source) -> FunctionType:
    """A copy of the function that sees Numba's dispatchers in place of the other sources."""
    function, used = source.function, source.used_globals()
    called = {name: _dispatcher(other) for name, other in used.items() if isinstance(other, Source)}
    names = function.__globals__ | called
    return FunctionType(function.__code__, names, function.__name__, function.__defaults__)
