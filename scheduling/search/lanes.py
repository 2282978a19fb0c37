"""Vectors of 32-bit integers for kernels, so that one instruction works on many candidate plans.

Numba has no vector type, and vectorises no loop that looks values up in a table. These are LLVM's own vectors, which
it lowers to whatever the processor has. They are inlined into the kernels that use them, whose cache does not notice
an edit here: touch those files too.
"""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model
from numpy.typing import NDArray

LANES = 16
BLOCK = 2 * LANES

Rows: TypeAlias = NDArray[np.int32]
"""An array of shape (rows, LANES): a vector in each row."""

_INT = ir.IntType(32)
_VECTOR = ir.VectorType(_INT, LANES)
_ALIGNMENT = 4 * LANES
_WIDEST_SHUFFLED = 5 * BLOCK


def rows(count: int) -> Rows:
    """Zeroed rows, none of which straddles a cache line."""
    memory = np.zeros((count + 1) * LANES, np.int32)
    skipped = -memory.ctypes.data % _ALIGNMENT // memory.itemsize
    return memory[skipped : skipped + count * LANES].reshape(count, LANES)


class _VectorType(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__("lanes")


register_model(_VectorType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))
_vector = _VectorType()
_intrinsic: Callable[[Callable[..., Any]], Callable[..., Any]] = intrinsic


def _vector_address(builder: Any, context: Any, kind: Any, array: Any, row: Any) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    return builder.gep(builder.bitcast(data, _VECTOR.as_pointer()), [row])


def _repeated(builder: Any, value: Any) -> Any:
    single = builder.insert_element(ir.VectorType(value.type, LANES)(ir.Undefined), value, _INT(0))
    return builder.shuffle_vector(single, single, _VECTOR(None))


@_intrinsic
def load(_: Any, array: Any, row: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return builder.load(_vector_address(builder, context, array, *values), align=4)

    return _vector(array, types.intp), emit


@_intrinsic
def store(_: Any, array: Any, row: Any, vector: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, values: Any) -> None:
        builder.store(values[2], _vector_address(builder, context, array, *values[:2]), align=4)

    return types.void(array, types.intp, _vector), emit


@_intrinsic
def spread(_: Any, number: Any) -> Any:
    """The number in every lane."""
    return _vector(types.int32), lambda _, builder, __, values: _repeated(builder, values[0])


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
        reached = builder.icmp_signed(">=", columns, _repeated(builder, builder.trunc(offset, _INT)))
        builder.store(builder.select(reached, builder.call(shuffle, [low, columns, high]), builder.load(found)), found)
    return builder.load(found)


@_intrinsic
def look_up(_: Any, table: Any, row: Any, columns: Any) -> Any:
    """`table[row, column]` for each lane's column. The table's width is a multiple of BLOCK.

    The processor's own gather is not used: with Intel's microcode since 2023 it is the slowest way of all.
    """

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

    return _vector(table, types.intp, _vector), emit


@_intrinsic
def where_equal(_: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    def emit(_: Any, builder: Any, __: Any, values: Any) -> Any:
        return builder.select(builder.icmp_signed("==", *values[:2]), *values[2:])

    return _vector(_vector, _vector, _vector, _vector), emit


def _lane_by_lane(operation: Callable[[Any, Any, Any], Any]) -> Callable[..., Any]:
    def typed(_: Any, left: Any, right: Any) -> Any:
        return _vector(_vector, _vector), lambda _, builder, __, values: operation(builder, *values)

    return _intrinsic(typed)


plus = _lane_by_lane(lambda builder, a, b: builder.add(a, b))
masked = _lane_by_lane(lambda builder, a, b: builder.and_(a, b))
lesser = _lane_by_lane(lambda builder, a, b: builder.select(builder.icmp_signed("<", a, b), a, b))
greater = _lane_by_lane(lambda builder, a, b: builder.select(builder.icmp_signed(">", a, b), a, b))
