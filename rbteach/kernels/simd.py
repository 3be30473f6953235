"""A numba type for sixteen numbers that are worked on together, in single or double precision.

LLVM maps it to whatever vector registers the processor has. Writing the vectors out, rather than hoping that loops
vectorise, makes the speed dependable and fixes the order of every sum, so no kernel needs `fastmath`. The operators
+, -, * and / and every function here accept a plain number in place of a vector. A result has the precision of the
vectors that went into it, or the higher of them. These functions exist only inside kernels.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, infer, infer_global
from numba.extending import lower_builtin, models, register_model, type_callable

from rbteach.kernels.layout import CACHE_LINE, LANES

Vector = Any

_INDEX = ir.IntType(32)


class _VectorType(types.Type):
    def __init__(self, dtype: Any, lanes: int = LANES) -> None:
        self.dtype, self.lanes = dtype, lanes
        super().__init__(name=f"Vector({dtype}, {lanes})")

    @property
    def llvm(self) -> Any:
        return ir.VectorType(ir.DoubleType() if self.dtype == types.float64 else ir.FloatType(), self.lanes)


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, numba_type.llvm)


def _widest(*kinds: Any) -> _VectorType:
    """Return the type in which to compute with these operands."""
    vectors = [kind for kind in kinds if isinstance(kind, _VectorType)]
    return max(vectors, key=lambda kind: kind.dtype.bitwidth, default=_VectorType(types.float64))


def _convert(context: Any, builder: Any, value: Any, kind: Any, wanted: _VectorType) -> Any:
    if kind == wanted:
        return value
    if isinstance(kind, _VectorType):
        return (builder.fpext if wanted.dtype == types.float64 else builder.fptrunc)(value, wanted.llvm)
    number = context.cast(builder, value, kind, wanted.dtype)
    first = builder.insert_element(wanted.llvm(ir.Undefined), number, _INDEX(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_INDEX, wanted.lanes)([0] * wanted.lanes))


def _operands(context: Any, builder: Any, kinds: Any, values: Any) -> list[Any]:
    return [_convert(context, builder, *pair, _widest(*kinds)) for pair in zip(values, kinds, strict=True)]


def _primitive(result: Callable[..., Any], *, arithmetic: bool = True) -> Callable[[Any], Callable[..., Any]]:
    """Turn a function that emits LLVM instructions into one that kernels can call. `result` gives its type."""

    def register(emit: Any) -> Callable[..., Any]:
        class Template(AbstractTemplate):
            key = emit

            def generic(self, args: Any, keywords: Any) -> Any:
                return result(*args)(*map(types.unliteral, args))

        def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            if arithmetic:
                return emit(builder, *_operands(context, builder, signature.args, args))
            return emit(context, builder, signature, *args)

        infer_global(emit, types.Function(infer(Template)))
        lower_builtin(emit, types.VarArg(types.Any))(lower)
        return emit

    return register


def _register_operator(functions: tuple[Any, Any], instruction: str) -> None:
    def typer(left: Any, right: Any) -> Any:
        return _widest(left, right) if _VectorType in (type(left), type(right)) else None

    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return getattr(builder, instruction)(*_operands(context, builder, signature.args, args))

    for function in functions:
        type_callable(function)(lambda context: typer)
        for pair in ((_VectorType, _VectorType), (_VectorType, types.Number), (types.Number, _VectorType)):
            lower_builtin(function, *pair)(lower)


_register_operator((operator.add, operator.iadd), "fadd")
_register_operator((operator.sub, operator.isub), "fsub")
_register_operator((operator.mul, operator.imul), "fmul")
_register_operator((operator.truediv, operator.itruediv), "fdiv")


def _call(builder: Any, name: str, *args: Any) -> Any:
    kind = args[0].type
    name = f"llvm.{name}.v{kind.count}{kind.element.intrinsic_name}"
    function = cgutils.get_or_insert_function(builder.module, ir.FunctionType(kind, [kind] * len(args)), name)
    return builder.call(function, args)


def _smaller(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", a, b), a, b)


def _larger(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", a, b), a, b)


def _fold(builder: Any, vector: Any, combine: Any) -> Any:
    size = vector.type.count
    while size > 1:
        size //= 2
        indices = ir.VectorType(_INDEX, size)
        halves = [builder.shuffle_vector(vector, vector, indices(list(range(at, at + size)))) for at in (0, size)]
        vector = combine(*halves)
    return builder.extract_element(vector, _INDEX(0))


@_primitive(_widest)
def spread(builder: Any, number: Any) -> Any:
    """spread(x): x in every lane, in double precision."""
    return number


@_primitive(_widest)
def like(builder: Any, a: Any, number: Any) -> Any:
    """like(a, x): x in every lane, in the precision of a."""
    return number


@_primitive(_widest)
def fma(builder: Any, a: Any, b: Any, c: Any) -> Any:
    """fma(a, b, c): a * b + c."""
    return _call(builder, "fmuladd", a, b, c)


@_primitive(_widest)
def less_product(builder: Any, c: Any, a: Any, b: Any) -> Any:
    """less_product(c, a, b): c - a * b."""
    return _call(builder, "fmuladd", builder.fneg(a), b, c)


@_primitive(_widest)
def absolute(builder: Any, a: Any) -> Any:
    """absolute(a): |a|."""
    return _call(builder, "fabs", a)


@_primitive(_widest)
def root(builder: Any, a: Any) -> Any:
    """root(a): the square root."""
    return _call(builder, "sqrt", a)


@_primitive(_widest)
def minimum(builder: Any, a: Any, b: Any) -> Any:
    """minimum(a, b): the smaller, and b if either is NaN."""
    return _smaller(builder, a, b)


@_primitive(_widest)
def maximum(builder: Any, a: Any, b: Any) -> Any:
    """maximum(a, b): the larger, and b if either is NaN."""
    return _larger(builder, a, b)


@_primitive(_widest)
def where_le(builder: Any, a: Any, b: Any, yes: Any, no: Any) -> Any:
    """where_le(a, b, yes, no): yes where a <= b, and no elsewhere."""
    return builder.select(builder.fcmp_ordered("<=", a, b), yes, no)


@_primitive(lambda a: a.dtype)
def total(builder: Any, a: Any) -> Any:
    """total(a): the sum of the lanes."""
    return _fold(builder, a, builder.fadd)


@_primitive(lambda a: a.dtype)
def lowest(builder: Any, a: Any) -> Any:
    """lowest(a): the smallest lane."""
    return _fold(builder, a, lambda x, y: _smaller(builder, x, y))


@_primitive(lambda a: a.dtype)
def highest(builder: Any, a: Any) -> Any:
    """highest(a): the largest lane."""
    return _fold(builder, a, lambda x, y: _larger(builder, x, y))


def _address(context: Any, builder: Any, kinds: Any, array: Any, index: Any, lanes: int) -> Any:
    array_type, index_type = kinds[:2]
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
    return builder.bitcast(pointer, _VectorType(array_type.dtype, lanes).llvm.as_pointer())


def _load(context: Any, builder: Any, signature: Any, array: Any, index: Any) -> Any:
    return builder.load(_address(context, builder, signature.args, array, index, signature.return_type.lanes), align=4)


@_primitive(lambda array, index: _VectorType(array.dtype), arithmetic=False)
def load(*args: Any) -> Any:
    """load(array, index): the sixteen values from array[index] on. Indices left out are 0."""
    return _load(*args)


@_primitive(lambda array, index: _VectorType(array.dtype, 8 * CACHE_LINE // array.dtype.bitwidth), arithmetic=False)
def load_line(*args: Any) -> Any:
    """load_line(array, index): a cache line of values, which is sixteen singles or eight doubles."""
    return _load(*args)


@_primitive(lambda *args: types.none, arithmetic=False)
def store(context: Any, builder: Any, signature: Any, array: Any, index: Any, value: Any) -> Any:
    """store(array, index, a): the reverse of either load, rounding to the array's precision."""
    kinds = signature.args
    stored = _VectorType(kinds[0].dtype, _widest(kinds[2]).lanes)
    address = _address(context, builder, kinds, array, index, stored.lanes)
    builder.store(_convert(context, builder, value, kinds[2], stored), address, align=4)
    return context.get_dummy_value()


@_primitive(lambda array, n, limit: limit, arithmetic=False)
def count_le(context: Any, builder: Any, signature: Any, array: Any, n: Any, limit: Any) -> Any:
    """count_le(array, n, limit): in each lane, how many of the first n rows are at most `limit`.

    It counts in integers, whose additions do not wait for each other as those of floats do.
    """
    kinds, kind = signature.args, signature.return_type
    integers = ir.VectorType(ir.IntType(kind.dtype.bitwidth), LANES)
    count = cgutils.alloca_once_value(builder, integers(None))
    with cgutils.for_range(builder, n) as loop:
        row = builder.load(_address(context, builder, kinds, array, loop.index, LANES), align=4)
        below = builder.sext(builder.fcmp_ordered("<=", row, limit), integers)  # -1 where true
        builder.store(builder.sub(builder.load(count), below), count)
    return builder.sitofp(builder.trunc(builder.load(count), ir.VectorType(_INDEX, LANES)), kind.llvm)
