"""A look-up for vectors without the processor's gather, which Intel's microcode since 2023 makes the slowest way."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from ...lanes import LANES

BLOCK = 2 * LANES

_INT = ir.IntType(32)
_VECTOR = ir.VectorType(_INT, LANES)
_WIDEST_SHUFFLED = 5 * BLOCK
_intrinsic: Callable[[Callable[..., Any]], Callable[..., Any]] = intrinsic


@_intrinsic
def pick(_: Any, table: Any, row: Any, columns: Any) -> Any:
    """`table[row, column]` for each lane's column. All are of 32 bits, and the table's width is a multiple of BLOCK."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        view = context.make_array(table)(context, builder, values[0])
        width = builder.extract_value(view.shape, 1)
        first = builder.gep(view.data, [builder.mul(values[1], width)])
        if "+avx512f" not in context.codegen().magic_tuple()[2]:
            return _one_by_one(builder, first, values[2])
        found = cgutils.alloca_once(builder, _VECTOR)
        with builder.if_else(builder.icmp_signed("<=", width, width.type(_WIDEST_SHUFFLED))) as (narrow, wide):
            with narrow:
                builder.store(_by_shuffles(builder, first, width, values[2]), found)
            with wide:
                builder.store(_one_by_one(builder, first, values[2]), found)
        return builder.load(found)

    return columns(table, types.intp, columns), emit


def _one_by_one(builder: Any, first: Any, columns: Any) -> Any:
    found = _VECTOR(ir.Undefined)
    for lane in map(_INT, range(LANES)):
        column = builder.zext(builder.extract_element(columns, lane), cgutils.intp_t)
        found = builder.insert_element(found, builder.load(builder.gep(first, [column])), lane)
    return found


def _by_shuffles(builder: Any, first: Any, width: Any, columns: Any) -> Any:
    """AVX-512 picks from a block of two vectors in one step. Each block overrides the lanes that point that far."""
    kind = ir.FunctionType(_VECTOR, [_VECTOR] * 3)
    shuffle = cgutils.get_or_insert_function(builder.module, kind, "llvm.x86.avx512.vpermi2var.d.512")
    found = cgutils.alloca_once_value(builder, columns)
    with cgutils.for_range_slice(builder, width.type(0), width, width.type(BLOCK)) as (offset, _):
        block = builder.bitcast(builder.gep(first, [offset]), _VECTOR.as_pointer())
        low, high = (builder.load(builder.gep(block, [_INT(half)]), align=4) for half in range(2))
        single = builder.insert_element(_VECTOR(ir.Undefined), builder.trunc(offset, _INT), _INT(0))
        reached = builder.icmp_signed(">=", columns, builder.shuffle_vector(single, single, _VECTOR(None)))
        builder.store(builder.select(reached, builder.call(shuffle, [low, columns, high]), builder.load(found)), found)
    return builder.load(found)


@_intrinsic
def pick_among_first(_: Any, table: Any, row: Any, columns: Any) -> Any:
    """As `pick`, where no column is LANES or more. AVX2 can do that in a few steps too."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        view = context.make_array(table)(context, builder, values[0])
        first = builder.gep(view.data, [builder.mul(values[1], builder.extract_value(view.shape, 1))])
        if "+avx2" not in context.codegen().magic_tuple()[2]:
            return _one_by_one(builder, first, values[2])
        half, size = ir.VectorType(_INT, LANES // 2), LANES // 2
        shuffle = cgutils.get_or_insert_function(
            builder.module, ir.FunctionType(half, [half] * 2), "llvm.x86.avx2.permd"
        )
        entries = builder.bitcast(first, half.as_pointer())
        low, high = (builder.load(builder.gep(entries, [_INT(part)]), align=4) for part in range(2))
        found = []
        for lanes in (range(size), range(size, LANES)):
            own = builder.shuffle_vector(values[2], values[2], half(list(lanes)))
            is_high = builder.icmp_signed(">=", own, half([size] * size))
            found.append(builder.select(is_high, builder.call(shuffle, [high, own]), builder.call(shuffle, [low, own])))
        return builder.shuffle_vector(*found, _VECTOR(list(range(LANES))))

    return columns(table, types.intp, columns), emit
