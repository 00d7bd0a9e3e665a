"""LLVM intrinsics that load, compare and mix many bytes at once.

Each that reads an array has a fallback that goes byte by byte, for Numba's public API.
"""

from functools import partial
from typing import Any

from miners._core.kernels import as_int, intrinsic, kernel_inline
from pipeline.ingest.scanner.buffers import Bytes

LANES = 32


def _load(context: Any, builder: Any, array_type: Any, args: Any, kind: Any, size: int) -> Any:
    """Emit an unaligned load of `size` bytes, as the type `kind`, from `args[0]` at `args[1]`."""
    from numba.core import cgutils

    array = context.make_array(array_type)(context, builder, args[0])
    if context.enable_boundscheck:
        for index in (args[1], builder.add(args[1], args[1].type(size - 1))):
            cgutils.do_boundscheck(context, builder, index, array.nitems)
    address = builder.gep(array.data, [args[1]])
    return builder.load(builder.bitcast(address, kind.as_pointer()), align=1)


@kernel_inline
def _load_word_fallback(data: Bytes, at: int) -> int:
    word = 0
    for index in range(8):
        word |= as_int(data[at + index]) << 8 * index
    return word


@partial(intrinsic, fallback=_load_word_fallback)
def load_word(typing: Any, data: Any, at: Any) -> Any:
    """The eight bytes from `data[at]` on, as a little-endian int64."""
    from llvmlite import ir
    from numba import types

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _load(context, builder, signature.args[0], args, ir.IntType(64), 8)

    return types.int64(data, types.int64), generate


@kernel_inline
def _equal_mask_fallback(data: Bytes, at: int, byte: int) -> int:
    bits = 0
    for lane in range(LANES):
        bits |= as_int(data[at + lane] == byte & 0xFF) << lane
    return bits


@partial(intrinsic, fallback=_equal_mask_fallback)
def equal_mask(typing: Any, data: Any, at: Any, byte: Any) -> Any:
    """A mask of LANES bits, in which bit n is set if `data[at + n] == byte`."""
    from llvmlite import ir
    from numba import types

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector = ir.VectorType(ir.IntType(8), LANES)
        block = _load(context, builder, signature.args[0], args, vector, LANES)
        first = builder.insert_element(vector(None), args[2], ir.IntType(32)(0))
        wanted = builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))
        bits = builder.bitcast(builder.icmp_unsigned("==", block, wanted), ir.IntType(LANES))
        return builder.zext(bits, ir.IntType(64))

    return types.int64(data, types.int64, types.uint8), generate


@kernel_inline
def _diff_mask_fallback(data: Bytes, at: int, other: Bytes, other_at: int) -> int:
    bits = 0
    for lane in range(LANES):
        bits |= as_int(data[at + lane] != other[other_at + lane]) << lane
    return bits


@partial(intrinsic, fallback=_diff_mask_fallback)
def diff_mask(typing: Any, data: Any, at: Any, other: Any, other_at: Any) -> Any:
    """A mask of LANES bits, in which bit n is set if `data[at + n] != other[other_at + n]`."""
    from llvmlite import ir
    from numba import types

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector = ir.VectorType(ir.IntType(8), LANES)
        left = _load(context, builder, signature.args[0], args[:2], vector, LANES)
        right = _load(context, builder, signature.args[2], args[2:], vector, LANES)
        bits = builder.bitcast(builder.icmp_unsigned("!=", left, right), ir.IntType(LANES))
        return builder.zext(bits, ir.IntType(64))

    return types.int64(data, types.int64, other, types.int64), generate


@intrinsic
def mul_fold(typing: Any, left: Any, right: Any) -> Any:
    """Multiply two words to 128 bits, and return the exclusive or of the two halves."""
    from llvmlite import ir
    from numba import types

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        wide = ir.IntType(128)
        product = builder.mul(*(builder.zext(word, wide) for word in args))
        return builder.trunc(builder.xor(product, builder.lshr(product, wide(64))), args[0].type)

    return types.int64(types.int64, types.int64), generate
