"""Explicit SIMD for Numba: a `Vector` of eight float64 lanes that are computed at once.

The kernels' loops are too short for LLVM to vectorise by itself, so they use this type. LLVM splits
the eight lanes to fit whatever vector width the processor has.

Vectors take + - * / with each other and with numbers, and their comparisons give a `Mask`. Kernels
often visit the lanes in which a condition holds like this:

    lanes = bitmask(load(array, row, column) > threshold)
    while lanes:
        lane = trailing_zeros(lanes)
        lanes &= lanes - 1  # This clears the lowest bit that is set.

The private functions build the operations. An `emit` function writes an operation's LLVM
instructions, and a `lower` function wraps it in the form that Numba calls.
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

# These are only for annotations, because such values exist only inside compiled code.
Vector = Any
Mask = Any

_DOUBLES = ir.VectorType(ir.DoubleType(), LANES)
_FLAGS = ir.VectorType(ir.IntType(1), LANES)
_INDEX = ir.IntType(32)


class _VectorType(types.Type):
    pass


class _MaskType(types.Type):
    pass


_vector, _mask = _VectorType("lanes"), _MaskType("lane_mask")


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, value_type: Any) -> None:
        super().__init__(manager, value_type, _DOUBLES)


@register_model(_MaskType)
class _MaskModel(models.PrimitiveModel):
    def __init__(self, manager: Any, value_type: Any) -> None:
        super().__init__(manager, value_type, _FLAGS)


def _shuffled(builder: Any, vector: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.Constant(ir.VectorType(_INDEX, LANES), order))


def _as_vector(context: Any, builder: Any, value: Any, value_type: Any) -> Any:
    """Repeat a number in every lane. A vector or a mask is returned as it is."""
    if not isinstance(value_type, types.Number):
        return value
    number = context.cast(builder, value, value_type, types.float64)
    first = builder.insert_element(ir.Constant(_DOUBLES, ir.Undefined), number, _INDEX(0))
    return _shuffled(builder, first, [0] * LANES)


def _lowering(emit: Callable[..., Any]) -> Callable[..., Any]:
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pairs = zip(arguments, signature.args, strict=True)
        return emit(builder, *(_as_vector(context, builder, *pair) for pair in pairs))

    return lower


def _define_operator(function: Any, result: Any, emit: Callable[..., Any]) -> None:
    """Give a binary operator a meaning for two vectors, and for a vector with a number."""

    class Template(AbstractTemplate):
        def generic(self, arguments: Any, keywords: Any) -> Any:
            is_supported = all(
                isinstance(value_type, _VectorType | types.Number) for value_type in arguments
            )
            return result(*arguments) if is_supported and _vector in arguments else None

    infer_global(function)(Template)
    for pair in ((_vector, _vector), (_vector, types.Number), (types.Number, _vector)):
        lower_builtin(function, *pair)(_lowering(emit))


def _arithmetic(name: str) -> Callable[..., Any]:
    return lambda builder, a, b: getattr(builder, name)(a, b, flags=("contract", "nsz"))


def _comparison(symbol: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.fcmp_ordered(symbol, a, b)


for _name, _instruction in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    for _prefix in ("", "i"):  # `operator.iadd` is +=, and so on.
        _define_operator(getattr(operator, _prefix + _name), _vector, _arithmetic(_instruction))
for _name, _symbol in {"lt": "<", "le": "<=", "gt": ">", "ge": ">="}.items():
    _define_operator(getattr(operator, _name), _mask, _comparison(_symbol))


def _unary(result: Any, emit: Callable[..., Any]) -> Any:
    return intrinsic(lambda context, a: (result(a), _lowering(emit)))


def _binary(emit: Callable[..., Any]) -> Any:
    return intrinsic(lambda context, a, b: (_vector(a, b), _lowering(emit)))


def _llvm_intrinsic(name: str) -> Callable[..., Any]:
    def emit(builder: Any, vector: Any) -> Any:
        signature = ir.FunctionType(_DOUBLES, [_DOUBLES])
        function = cgutils.get_or_insert_function(
            builder.module, signature, f"llvm.{name}.v{LANES}f64"
        )
        return builder.call(function, [vector])

    return emit


def _select_by(symbol: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.select(builder.fcmp_ordered(symbol, a, b), a, b)


def _reduction(combine: Callable[..., Any]) -> Callable[..., Any]:
    """Combine the eight lanes into one number, in three rounds of pairs."""

    def emit(builder: Any, vector: Any) -> Any:
        for distance in (4, 2, 1):
            partner = _shuffled(builder, vector, [k ^ distance for k in range(LANES)])
            vector = combine(builder, vector, partner)
        return builder.extract_element(vector, _INDEX(0))

    return emit


def _as_bits(builder: Any, mask: Any) -> Any:
    return builder.zext(builder.bitcast(mask, ir.IntType(LANES)), ir.IntType(64))


def _sine_or_cosine(first_power: int) -> Callable[..., Any]:
    """Emit sin(2 pi turns) if `first_power` is 1, or cos(2 pi turns) if it is 0.

    Eleven terms of the Taylor series about the nearest half turn are exact to rounding. An odd
    number of half turns changes the sign.
    """
    add, multiply, subtract = _arithmetic("fadd"), _arithmetic("fmul"), _arithmetic("fsub")

    def emit(builder: Any, turns: Any) -> Any:
        def constant(value: float) -> Any:
            return ir.Constant(_DOUBLES, [value] * LANES)

        halves = _llvm_intrinsic("rint")(builder, multiply(builder, turns, constant(2.0)))
        nearest = multiply(builder, halves, constant(0.5))
        remainder = subtract(builder, turns, nearest)
        square, series = multiply(builder, remainder, remainder), constant(0.0)
        for power in range(first_power + 20, -1, -2):
            term = (-1) ** (power // 2) * math.tau**power / math.factorial(power)
            series = add(builder, multiply(builder, series, square), constant(term))
        if first_power:
            series = multiply(builder, series, remainder)
        is_whole_turn = builder.fcmp_ordered(
            "==", nearest, _llvm_intrinsic("floor")(builder, nearest)
        )
        return builder.select(is_whole_turn, series, builder.fneg(series))

    return emit


broadcast = _unary(_vector, lambda builder, vector: vector)  # Repeats a number in every lane.
absolute = _unary(_vector, _llvm_intrinsic("fabs"))
floor = _unary(_vector, _llvm_intrinsic("floor"))
rint = _unary(_vector, _llvm_intrinsic("rint"))
sqrt = _unary(_vector, _llvm_intrinsic("sqrt"))
sin_turns = _unary(_vector, _sine_or_cosine(1))  # The angle is in turns of 360 degrees.
cos_turns = _unary(_vector, _sine_or_cosine(0))
maximum = _binary(_select_by(">"))
minimum = _binary(_select_by("<"))
reduce_sum = _unary(types.float64, _reduction(_arithmetic("fadd")))
reduce_max = _unary(types.float64, _reduction(_select_by(">")))
bitmask = _unary(types.int64, _as_bits)  # Bit k is set if the mask holds in lane k.


@intrinsic
def where(context: Any, mask: Any, a: Any, b: Any) -> Any:
    """Take a in the lanes where the mask holds, and b in the others."""
    return _vector(mask, a, b), _lowering(lambda builder, *values: builder.select(*values))


@intrinsic
def iota(context: Any) -> Any:
    """The vector of the lanes' own indices, 0 to 7."""
    return _vector(), lambda *_: ir.Constant(_DOUBLES, [float(k) for k in range(LANES)])


@intrinsic
def extract(context: Any, vector: Any, index: Any) -> Any:
    """The number in one lane."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.extract_element(*arguments)

    return types.float64(vector, types.int64), lower


@intrinsic
def trailing_zeros(context: Any, flags: Any) -> Any:
    """The index of an integer's lowest set bit. For a `bitmask`, that is its first true lane."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], cgutils.false_bit)

    return types.int64(types.int64), lower


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """A pointer to array[row, column], where those are a call's first three arguments."""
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

    return _vector(array, types.int64, types.int64), lower


@intrinsic
def store(context: Any, array: Any, row: Any, column: Any, vector: Any) -> Any:
    """Write a vector where `load` would read it. Bounds are not checked."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, signature, arguments)
        builder.store(arguments[3], builder.bitcast(address, _DOUBLES.as_pointer()), align=8)
        return context.get_dummy_value()

    return types.none(array, types.int64, types.int64, _vector), lower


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
