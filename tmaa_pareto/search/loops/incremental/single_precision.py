"""Loads and stores vectors in float32 arrays, which take half the cache. Sums stay in float64."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from tmaa_pareto.kernels.jit.simd import _DOUBLES, LANES, _address, _vector

_SINGLES = ir.VectorType(ir.FloatType(), LANES)


@intrinsic
def load_single(context: Any, array: Any, row: Any, column: Any) -> Any:
    """array[row, column : column + 8], of a C-ordered float32 array. Bounds are not checked."""

    def lower(context: Any, builder: Any, *call: Any) -> Any:
        pointer = builder.bitcast(_address(context, builder, *call), _SINGLES.as_pointer())
        return builder.fpext(builder.load(pointer, align=4), _DOUBLES)

    return _vector(array, types.int64, types.int64), lower


@intrinsic
def store_single(context: Any, array: Any, row: Any, column: Any, vector: Any) -> Any:
    """Write a vector where `load_single` would read it."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, signature, arguments)
        pointer = builder.bitcast(address, _SINGLES.as_pointer())
        builder.store(builder.fptrunc(arguments[3], _SINGLES), pointer, align=4)
        return context.get_dummy_value()

    return types.none(array, types.int64, types.int64, _vector), lower
