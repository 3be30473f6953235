"""A numba type for sixteen doubles that are worked on together.

LLVM maps it to whatever vector registers the processor has. Writing the vectors out, rather than hoping that loops
vectorise, makes the speed dependable and fixes the order of every sum, so no kernel needs `fastmath`. The operators
+, -, * and / and every function here accept a plain number in place of a vector. They exist only inside kernels.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, infer, infer_global
from numba.extending import lower_builtin, models, register_model, type_callable

from rbteach.kernels.layout import LANES

Vector = Any

_DOUBLES = ir.VectorType(ir.DoubleType(), LANES)
_INDICES = ir.VectorType(ir.IntType(32), LANES)


class _VectorType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Vector")


_VECTOR = _VectorType()


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _DOUBLES)


def _as_vector(context: Any, builder: Any, numba_type: Any, value: Any) -> Any:
    if numba_type == _VECTOR:
        return value
    double = context.cast(builder, value, numba_type, types.float64)
    first = builder.insert_element(_DOUBLES(ir.Undefined), double, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, _INDICES([0] * LANES))


def _primitive(result: Any, *, arithmetic: bool = True) -> Callable[[Any], Callable[..., Any]]:
    """Turn a function that emits LLVM instructions into one that kernels can call."""

    def register(emit: Any) -> Callable[..., Any]:
        class Template(AbstractTemplate):
            key = emit

            def generic(self, args: Any, keywords: Any) -> Any:
                return result(*map(types.unliteral, args))

        def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            if arithmetic:
                return emit(
                    builder, *[_as_vector(context, builder, *pair) for pair in zip(signature.args, args, strict=True)]
                )
            return emit(context, builder, signature.args, *args)

        infer_global(emit, types.Function(infer(Template)))
        lower_builtin(emit, types.VarArg(types.Any))(lower)
        return emit

    return register


def _register_operator(functions: tuple[Any, Any], instruction: str) -> None:
    def typer(left: Any, right: Any) -> Any:
        return _VECTOR if _VECTOR in (left, right) else None

    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        left, right = (_as_vector(context, builder, *pair) for pair in zip(signature.args, args, strict=True))
        return getattr(builder, instruction)(left, right)

    for function in functions:
        type_callable(function)(lambda context: typer)
        for pair in ((_VectorType, _VectorType), (_VectorType, types.Number), (types.Number, _VectorType)):
            lower_builtin(function, *pair)(lower)


_register_operator((operator.add, operator.iadd), "fadd")
_register_operator((operator.sub, operator.isub), "fsub")
_register_operator((operator.mul, operator.imul), "fmul")
_register_operator((operator.truediv, operator.itruediv), "fdiv")


def _call(builder: Any, name: str, *args: Any) -> Any:
    function_type = ir.FunctionType(_DOUBLES, [_DOUBLES] * len(args))
    return builder.call(cgutils.get_or_insert_function(builder.module, function_type, f"llvm.{name}.v{LANES}f64"), args)


def _smaller(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", a, b), a, b)


def _larger(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", a, b), a, b)


def _fold(builder: Any, vector: Any, combine: Any) -> Any:
    size = LANES
    while size > 1:
        size //= 2
        indices = ir.VectorType(ir.IntType(32), size)
        halves = [builder.shuffle_vector(vector, vector, indices(list(range(at, at + size)))) for at in (0, size)]
        vector = combine(*halves)
    return builder.extract_element(vector, ir.IntType(32)(0))


@_primitive(_VECTOR)
def spread(builder: Any, number: Any) -> Any:
    """spread(x): x in every lane."""
    return number


@_primitive(_VECTOR)
def fma(builder: Any, a: Any, b: Any, c: Any) -> Any:
    """fma(a, b, c): a * b + c."""
    return _call(builder, "fmuladd", a, b, c)


@_primitive(_VECTOR)
def less_product(builder: Any, c: Any, a: Any, b: Any) -> Any:
    """less_product(c, a, b): c - a * b."""
    return _call(builder, "fmuladd", builder.fneg(a), b, c)


@_primitive(_VECTOR)
def absolute(builder: Any, a: Any) -> Any:
    """absolute(a): |a|."""
    return _call(builder, "fabs", a)


@_primitive(_VECTOR)
def root(builder: Any, a: Any) -> Any:
    """root(a): the square root."""
    return _call(builder, "sqrt", a)


@_primitive(_VECTOR)
def minimum(builder: Any, a: Any, b: Any) -> Any:
    """minimum(a, b): the smaller, and b if either is NaN."""
    return _smaller(builder, a, b)


@_primitive(_VECTOR)
def maximum(builder: Any, a: Any, b: Any) -> Any:
    """maximum(a, b): the larger, and b if either is NaN."""
    return _larger(builder, a, b)


@_primitive(_VECTOR)
def where_le(builder: Any, a: Any, b: Any, yes: Any, no: Any) -> Any:
    """where_le(a, b, yes, no): yes where a <= b, and no elsewhere."""
    return builder.select(builder.fcmp_ordered("<=", a, b), yes, no)


@_primitive(types.float64)
def total(builder: Any, a: Any) -> Any:
    """total(a): the sum of the lanes."""
    return _fold(builder, a, builder.fadd)


@_primitive(types.float64)
def lowest(builder: Any, a: Any) -> Any:
    """lowest(a): the smallest lane."""
    return _fold(builder, a, lambda x, y: _smaller(builder, x, y))


@_primitive(types.float64)
def highest(builder: Any, a: Any) -> Any:
    """highest(a): the largest lane."""
    return _fold(builder, a, lambda x, y: _larger(builder, x, y))


def _address(context: Any, builder: Any, array_type: Any, array: Any, index_type: Any, index: Any) -> Any:
    if array_type.layout != "C":
        raise TypeError("vectors are read from and written to C-contiguous arrays only")
    if isinstance(index_type, types.BaseTuple):
        pairs = list(zip(cgutils.unpack_tuple(builder, index), index_type, strict=True))  # type: ignore[call-overload]
    else:
        pairs = [(index, index_type)]
    indices = [context.cast(builder, *pair, types.intp) for pair in pairs]
    indices += [context.get_constant(types.intp, 0)] * (array_type.ndim - len(indices))
    fields = context.make_array(array_type)(context, builder, array)
    pointer = cgutils.get_item_pointer(context, builder, array_type, fields, indices)
    return builder.bitcast(pointer, ir.VectorType(context.get_data_type(array_type.dtype), LANES).as_pointer())


@_primitive(_VECTOR, arithmetic=False)
def load(context: Any, builder: Any, kinds: Any, array: Any, index: Any) -> Any:
    """load(array, index): the sixteen values from array[index] on. Indices left out are 0."""
    value = builder.load(_address(context, builder, kinds[0], array, kinds[1], index), align=4)
    return value if kinds[0].dtype == types.float64 else builder.fpext(value, _DOUBLES)


@_primitive(types.none, arithmetic=False)
def store(context: Any, builder: Any, kinds: Any, array: Any, index: Any, value: Any) -> Any:
    """store(array, index, a): the reverse of load. The array may hold doubles or singles."""
    value = _as_vector(context, builder, kinds[2], value)
    if kinds[0].dtype == types.float32:
        value = builder.fptrunc(value, ir.VectorType(ir.FloatType(), LANES))
    builder.store(value, _address(context, builder, kinds[0], array, kinds[1], index), align=4)
    return context.get_dummy_value()


@_primitive(types.none, arithmetic=False)
def order_rows(context: Any, builder: Any, kinds: Any, array: Any, i: Any, j: Any) -> Any:
    """order_rows(array, i, j): in every lane, put the smaller value in row i and the larger in row j."""
    first = _address(context, builder, kinds[0], array, kinds[1], i)
    second = _address(context, builder, kinds[0], array, kinds[2], j)
    a, b = builder.load(first, align=4), builder.load(second, align=4)
    builder.store(_smaller(builder, a, b), first, align=4)
    builder.store(_larger(builder, a, b), second, align=4)
    return context.get_dummy_value()
