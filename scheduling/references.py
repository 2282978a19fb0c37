"""Lets the parts of a kernel pass nested tuples of arrays to each other as one pointer.

Numba passes a tuple by value, as about eight numbers for each array in it. With a whole shop in each call, that is
most of what the compiler has to work through. A reference reads like the tuple that it points to. Its arrays must be
C-contiguous, and offer `len`, `shape`, and single elements by indices that are not negative.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeVar

from numba import types
from numba.core import cgutils
from numba.core.imputils import lower_getattr_generic
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, intrinsic, lower_builtin, models, register_model, type_callable

_Value = TypeVar("_Value")


class _Reference(types.Type):  # type: ignore[misc]
    def __init__(self, target: Any) -> None:
        if isinstance(target, types.Array) and target.layout != "C":
            raise TypeError(f"A kernel was given an array that is not C-contiguous: {target}")
        super().__init__(f"&{getattr(target, 'instance_class', target)}")
        self.target, self._hash = target, hash(target)

    def __hash__(self) -> int:
        return self._hash

    @property
    def key(self) -> Any:
        return self.target

    @property
    def mangling_args(self) -> tuple[str, tuple[Any, ...]]:
        return "Reference", (self.target,)


register_model(_Reference)(
    lambda manager, kind: models.PrimitiveModel(manager, kind, manager[kind.target].get_value_type().as_pointer())
)


def _seen_as(kind: Any) -> Any:
    return _Reference(kind) if isinstance(kind, types.Array | types.BaseNamedTuple) else kind


def _by_reference(_: Any, value: Any) -> Any:
    def emit(_: Any, builder: Any, signature: Any, values: Any) -> Any:
        is_pointer = isinstance(signature.return_type, _Reference)
        return cgutils.alloca_once_value(builder, values[0]) if is_pointer else values[0]

    return _seen_as(value)(value), emit


by_reference: Callable[[_Value], _Value] = intrinsic(_by_reference)
"""A reference to a named tuple or an array, valid until the calling function returns. None stays None."""


@infer_getattr
class _Members(AttributeTemplate):  # type: ignore[misc]
    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> Any:
        target = reference.target
        if isinstance(target, types.Array):
            return types.UniTuple(types.intp, target.ndim) if name == "shape" else None
        return _seen_as(target[target.fields.index(name)]) if name in target.fields else None


def _array_field(context: Any, builder: Any, array: Any, pointer: Any, name: str) -> Any:
    position = context.data_model_manager[array].get_field_position(name)
    return builder.load(cgutils.gep_inbounds(builder, pointer, 0, position))


@lower_getattr_generic(_Reference)  # type: ignore[untyped-decorator]
def _member(context: Any, builder: Any, reference: _Reference, pointer: Any, name: str) -> Any:
    target = reference.target
    if isinstance(target, types.Array):
        return _array_field(context, builder, target, pointer, name)
    position = target.fields.index(name)
    member = cgutils.gep_inbounds(builder, pointer, 0, position)
    return member if isinstance(_seen_as(target[position]), _Reference) else builder.load(member)


def _element(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    array, kinds = signature.args[0].target, signature.args[1]
    is_single = isinstance(kinds, types.Integer)
    given = [(values[1], kinds)] if is_single else zip(cgutils.unpack_tuple(builder, values[1]), kinds, strict=True)
    offset, *others = (context.cast(builder, index, kind, types.intp) for index, kind in given)
    for axis, index in enumerate(others, 1):
        length = builder.extract_value(_array_field(context, builder, array, values[0], "shape"), axis)
        offset = builder.add(builder.mul(offset, length), index)
    return builder.gep(_array_field(context, builder, array, values[0], "data"), [offset], inbounds=True)


def _element_type(reference: Any, index: Any) -> Any:
    indices = tuple(index) if isinstance(index, types.BaseTuple) else (index,)
    is_element = isinstance(reference, _Reference) and len(indices) == getattr(reference.target, "ndim", 0)
    return reference.target.dtype if is_element and all(isinstance(each, types.Integer) for each in indices) else None


def _load(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return context.unpack_value(builder, signature.return_type, _element(context, builder, signature, values))


def _store(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    value = context.cast(builder, values[2], signature.args[2], signature.args[0].target.dtype)
    builder.store(value, _element(context, builder, signature, values))
    return context.get_dummy_value()


def _length(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.extract_value(_array_field(context, builder, signature.args[0].target, values[0], "shape"), 0)


type_callable(operator.getitem)(lambda _: _element_type)
type_callable(operator.setitem)(lambda _: lambda array, index, value: _element_type(array, index) and types.none)
type_callable(len)(lambda _: lambda array: types.intp if isinstance(array, _Reference) else None)
lower_builtin(operator.getitem, _Reference, types.Any)(_load)
lower_builtin(operator.setitem, _Reference, types.Any, types.Any)(_store)
lower_builtin(len, _Reference)(_length)


def _copy_row(_: Any, table: Any, source: Any, target: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, values: Any) -> None:
        data, shape = (_array_field(context, builder, table.target, values[0], name) for name in ("data", "shape"))
        length = builder.extract_value(shape, 1)
        first, second = (builder.gep(data, [builder.mul(row, length)]) for row in values[1:])
        cgutils.raw_memcpy(builder, second, first, length, table.target.dtype.bitwidth // 8)

    return types.void(table, types.intp, types.intp), emit


copy_row: Callable[[Any, int, int], None] = intrinsic(_copy_row)
"""Takes a reference to a table, a source row and a target row."""
