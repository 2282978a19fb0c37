"""Vectors of integers for kernels, so that one instruction works on many schedules.

Numba has no vector type, and vectorises no loop whose steps depend on each other. These are LLVM's own vectors, which
it lowers to whatever the processor has. They take `+`, `-`, `*`, `&`, `|` and comparisons, and a plain number beside a
vector stands for that number in every lane.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable
from numpy.typing import DTypeLike, NDArray

LANES = 16

Vector: TypeAlias = Any
Rows: TypeAlias = NDArray[Any]
"""An array of integers, of shape (rows, LANES): a vector in each row."""

_CACHE_LINE = 64
_INT = ir.IntType(32)
_intrinsic: Callable[[Callable[..., Any]], Callable[..., Any]] = intrinsic


def rows(count: int, dtype: DTypeLike = np.int32) -> Rows:
    """Zeroed rows, none of which straddles a cache line."""
    memory = np.zeros((count + 1) * LANES, dtype)
    skipped = -memory.ctypes.data % _CACHE_LINE // memory.itemsize
    return memory[skipped : skipped + count * LANES].reshape(count, LANES)


class _VectorType(types.Type):  # type: ignore[misc]
    """Of 1 bit, it is the outcome of a comparison."""

    def __init__(self, bitwidth: int) -> None:
        super().__init__(f"lanes{bitwidth}")
        self.bitwidth = bitwidth


def _lowered(kind: _VectorType) -> Any:
    return ir.VectorType(ir.IntType(kind.bitwidth), LANES)


register_model(_VectorType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _lowered(kind)))


def _repeated(builder: Any, value: Any) -> Any:
    single = builder.insert_element(ir.VectorType(value.type, LANES)(ir.Undefined), value, _INT(0))
    return builder.shuffle_vector(single, single, ir.VectorType(_INT, LANES)(None))


def _widened(builder: Any, value: Any, kind: _VectorType) -> Any:
    """A vector as it is, or a number in every lane."""
    if isinstance(value.type, ir.VectorType):
        return value
    resize = builder.trunc if value.type.width > kind.bitwidth else builder.sext
    return _repeated(builder, resize(value, ir.IntType(kind.bitwidth)))


def _vector_among(*kinds: Any) -> Any:
    return next((kind for kind in kinds if isinstance(kind, _VectorType)), None)


def _address(context: Any, builder: Any, array: Any, values: Any) -> Any:
    data = context.make_array(array)(context, builder, values[0]).data
    return builder.gep(builder.bitcast(data, _lowered(_VectorType(array.dtype.bitwidth)).as_pointer()), [values[1]])


@_intrinsic
def load(_: Any, array: Any, row: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, array, values), align=1)

    return _VectorType(array.dtype.bitwidth)(array, types.intp), emit


@_intrinsic
def store(_: Any, array: Any, row: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, values: Any) -> None:
        vector = _widened(builder, values[2], _VectorType(array.dtype.bitwidth))
        builder.store(vector, _address(context, builder, array, values), align=1)

    return types.void(array, types.intp, value), emit


@_intrinsic
def spread(_: Any, number: Any, array: Any) -> Any:
    """The number in every lane of a vector like the array's."""
    kind = _VectorType(array.dtype.bitwidth)
    return kind(number, array), lambda _, builder, __, values: _widened(builder, values[0], kind)


@_intrinsic
def look_up(_: Any, table: Any, row: Any, columns: Any) -> Any:
    """The entries that lie each lane's `columns` past the start of `table[row]`."""
    kind = _VectorType(table.dtype.bitwidth)

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        view = context.make_array(table)(context, builder, values[0])
        first = cgutils.get_item_pointer(
            context, builder, table, view, [values[1]] + [cgutils.intp_t(0)] * (table.ndim - 1)
        )
        pointers = builder.gep(first, [values[2]], source_etype=ir.IntType(kind.bitwidth))
        pointers.type = ir.VectorType(first.type, LANES)  # llvmlite does not know that a vector of indices gives this
        every, vector = _lowered(_VectorType(1))([1] * LANES), _lowered(kind)
        signature = ir.FunctionType(vector, [pointers.type, _INT, every.type, vector])
        name = f"llvm.masked.gather.v{LANES}i{kind.bitwidth}.v{LANES}p0"
        gather = cgutils.get_or_insert_function(builder.module, signature, name)
        return builder.call(gather, [pointers, _INT(1), every, vector(None)])

    return kind(table, types.intp, columns), emit


@_intrinsic
def where(_: Any, condition: Any, then: Any, otherwise: Any) -> Any:
    kind = _vector_among(then, otherwise)

    def emit(_: Any, builder: Any, __: Any, values: Any) -> Any:
        return builder.select(values[0], *(_widened(builder, value, kind) for value in values[1:]))

    return kind(condition, then, otherwise), emit


@_intrinsic
def everywhere(_: Any, condition: Any) -> Any:
    def emit(_: Any, builder: Any, __: Any, values: Any) -> Any:
        bits = ir.IntType(LANES)
        return builder.icmp_signed("==", builder.bitcast(values[0], bits), bits(-1))

    return types.boolean(condition), emit


def _emitter(operation: Callable[[Any, Any, Any], Any]) -> Callable[..., Any]:
    def emit(_: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = _vector_among(*signature.args)
        return operation(builder, *(_widened(builder, value, kind) for value in values))

    return emit


def _extreme(comparison: str) -> Callable[..., Any]:
    emit = _emitter(lambda builder, a, b: builder.select(builder.icmp_signed(comparison, a, b), a, b))
    return _intrinsic(lambda _, left, right: (_vector_among(left, right)(left, right), emit))


lesser = _extreme("<")
greater = _extreme(">")


def _define(symbol: Callable[..., Any], operation: Callable[[Any, Any, Any], Any], *, compares: bool = False) -> None:
    def typer(left: Any, right: Any) -> Any:
        if isinstance(left, _VectorType):
            return _VectorType(1) if compares else left
        return None

    type_callable(symbol)(lambda _: typer)
    for right in (_VectorType, types.Integer):
        lower_builtin(symbol, _VectorType, right)(_emitter(operation))


_define(operator.add, ir.IRBuilder.add)
_define(operator.sub, ir.IRBuilder.sub)
_define(operator.mul, ir.IRBuilder.mul)
_define(operator.and_, ir.IRBuilder.and_)
_define(operator.or_, ir.IRBuilder.or_)
_define(operator.eq, lambda builder, a, b: builder.icmp_signed("==", a, b), compares=True)
_define(operator.lt, lambda builder, a, b: builder.icmp_signed("<", a, b), compares=True)
_define(operator.ge, lambda builder, a, b: builder.icmp_signed(">=", a, b), compares=True)
