"""Eight floats that the processor works on at once, as a Numba type.

The loops here are too short for LLVM's own vectoriser, so they say what they mean. LLVM splits
the eight lanes to fit whatever vector width the processor has.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import intrinsic, lower_builtin, models, register_model

from tmaa_pareto.kernels.jit.compiling import inlined

LANES = 8

# For annotations: these values exist only inside compiled code.
Vector = Any
Mask = Any

_DOUBLES = ir.VectorType(ir.DoubleType(), LANES)
_FLAGS = ir.VectorType(ir.IntType(1), LANES)
_INDEX = ir.IntType(32)


class _LanesType(types.Type):
    pass


class _MaskType(types.Type):
    pass


_lanes, _mask = _LanesType("lanes"), _MaskType("lane_mask")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _DOUBLES)


@register_model(_MaskType)
class _MaskModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _FLAGS)


def _shuffled(builder: Any, vector: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.Constant(ir.VectorType(_INDEX, LANES), order))


def _spread(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    """A number repeated in every lane; lanes and masks as they are."""
    if not isinstance(kind, types.Number):
        return value
    number = context.cast(builder, value, kind, types.float64)
    first = builder.insert_element(ir.Constant(_DOUBLES, ir.Undefined), number, _INDEX(0))
    return _shuffled(builder, first, [0] * LANES)


def _lowering(emit: Callable[..., Any]) -> Callable[..., Any]:
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pairs = zip(arguments, signature.args, strict=True)
        return emit(builder, *(_spread(context, builder, *pair) for pair in pairs))

    return lower


def _define_operator(function: Any, result: Any, emit: Callable[..., Any]) -> None:
    class Template(AbstractTemplate):
        def generic(self, arguments: Any, keywords: Any) -> Any:
            known = all(isinstance(kind, _LanesType | types.Number) for kind in arguments)
            return result(*arguments) if known and _lanes in arguments else None

    infer_global(function)(Template)
    for pair in ((_lanes, _lanes), (_lanes, types.Number), (types.Number, _lanes)):
        lower_builtin(function, *pair)(_lowering(emit))


def _arithmetic(name: str) -> Callable[..., Any]:
    return lambda builder, a, b: getattr(builder, name)(a, b, flags=("contract", "nsz"))


def _comparison(symbol: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.fcmp_ordered(symbol, a, b)


for _name, _instruction in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    for _prefix in ("", "i"):
        _define_operator(getattr(operator, _prefix + _name), _lanes, _arithmetic(_instruction))
for _name, _symbol in {"lt": "<", "le": "<=", "gt": ">", "ge": ">="}.items():
    _define_operator(getattr(operator, _name), _mask, _comparison(_symbol))


def _unary(result: Any, emit: Callable[..., Any]) -> Any:
    return intrinsic(lambda context, a: (result(a), _lowering(emit)))


def _binary(emit: Callable[..., Any]) -> Any:
    return intrinsic(lambda context, a, b: (_lanes(a, b), _lowering(emit)))


def _llvm(name: str) -> Callable[..., Any]:
    def emit(builder: Any, vector: Any) -> Any:
        kind = ir.FunctionType(_DOUBLES, [_DOUBLES])
        function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{LANES}f64")
        return builder.call(function, [vector])

    return emit


def _choosing(symbol: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.select(builder.fcmp_ordered(symbol, a, b), a, b)


def _folding(combine: Callable[..., Any]) -> Callable[..., Any]:
    def emit(builder: Any, vector: Any) -> Any:
        for reach in (4, 2, 1):
            partner = _shuffled(builder, vector, [k ^ reach for k in range(LANES)])
            vector = combine(builder, vector, partner)
        return builder.extract_element(vector, _INDEX(0))

    return emit


def _as_bits(builder: Any, mask: Any) -> Any:
    return builder.zext(builder.bitcast(mask, ir.IntType(LANES)), ir.IntType(64))


def _sine_or_cosine(first_power: int) -> Callable[..., Any]:
    """Of an angle in turns: a Taylor series about the nearest half turn, good to rounding."""
    add, multiply, subtract = _arithmetic("fadd"), _arithmetic("fmul"), _arithmetic("fsub")

    def emit(builder: Any, turns: Any) -> Any:
        def constant(value: float) -> Any:
            return ir.Constant(_DOUBLES, [value] * LANES)

        halves = _llvm("rint")(builder, multiply(builder, turns, constant(2.0)))
        rint = multiply(builder, halves, constant(0.5))
        rest = subtract(builder, turns, rint)
        square, series = multiply(builder, rest, rest), constant(0.0)
        for power in range(first_power + 20, -1, -2):
            term = (-1) ** (power // 2) * math.tau**power / math.factorial(power)
            series = add(builder, multiply(builder, series, square), constant(term))
        series = multiply(builder, series, rest) if first_power else series
        whole = builder.fcmp_ordered("==", rint, _llvm("floor")(builder, rint))
        return builder.select(whole, series, builder.fneg(series))

    return emit


broadcast = _unary(_lanes, lambda builder, vector: vector)
absolute = _unary(_lanes, _llvm("fabs"))
floor = _unary(_lanes, _llvm("floor"))
rint = _unary(_lanes, _llvm("rint"))
sqrt = _unary(_lanes, _llvm("sqrt"))
sin_turns = _unary(_lanes, _sine_or_cosine(1))
cos_turns = _unary(_lanes, _sine_or_cosine(0))
maximum = _binary(_choosing(">"))
minimum = _binary(_choosing("<"))
reduce_sum = _unary(types.float64, _folding(_arithmetic("fadd")))
reduce_max = _unary(types.float64, _folding(_choosing(">")))
bitmask = _unary(types.int64, _as_bits)  # bit k is set where the mask holds in lane k


@intrinsic
def where(context: Any, mask: Any, a: Any, b: Any) -> Any:
    return _lanes(mask, a, b), _lowering(lambda builder, *values: builder.select(*values))


@intrinsic
def iota(context: Any) -> Any:
    """0, 1, ... 7."""
    return _lanes(), lambda *_: ir.Constant(_DOUBLES, [float(k) for k in range(LANES)])


@intrinsic
def extract(context: Any, vector: Any, index: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.extract_element(*arguments)

    return types.float64(vector, types.int64), lower


@intrinsic
def trailing_zeros(context: Any, flags: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], cgutils.false_bit)

    return types.int64(types.int64), lower


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    offset = builder.add(
        builder.mul(arguments[1], builder.extract_value(array.shape, 1)), arguments[2]
    )
    return builder.gep(array.data, [offset])


@intrinsic
def load(context: Any, array: Any, row: Any, column: Any) -> Any:
    """array[row, column : column + 8], of a C-ordered float array. Bounds are not checked."""

    def lower(context: Any, builder: Any, *call: Any) -> Any:
        pointer = builder.bitcast(_address(context, builder, *call), _DOUBLES.as_pointer())
        return builder.load(pointer, align=8)

    return _lanes(array, types.int64, types.int64), lower


@intrinsic
def store(context: Any, array: Any, row: Any, column: Any, vector: Any) -> Any:
    def lower(context: Any, builder: Any, *call: Any) -> Any:
        pointer = builder.bitcast(_address(context, builder, *call), _DOUBLES.as_pointer())
        builder.store(call[1][3], pointer, align=8)
        return context.get_dummy_value()

    return types.none(array, types.int64, types.int64, _lanes), lower


@intrinsic
def item(context: Any, array: Any, row: Any, column: Any) -> Any:
    """array[row, column], without the test for a negative index."""

    def lower(context: Any, builder: Any, *call: Any) -> Any:
        return builder.load(_address(context, builder, *call))

    return types.float64(array, types.int64, types.int64), lower


@inlined
def complex_multiply(
    a_re: Vector, a_im: Vector, b_re: Vector, b_im: Vector
) -> tuple[Vector, Vector]:
    return a_re * b_re - a_im * b_im, a_re * b_im + a_im * b_re
