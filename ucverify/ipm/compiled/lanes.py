"""A number type for kernels that holds one value for each of LANES problems, in a vector register.

Arithmetic and comparisons work lane by lane, and a plain number counts for every lane. LLVM splits the
vector on a processor with narrower registers.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from ucverify.model.arrays import Floats

LANES = 8
Lanes = Any  # such a value, a comparison of them, or an array of them
_DOUBLES = ir.VectorType(ir.DoubleType(), LANES)


class _LaneType(types.Type):
    pass


_NUMBERS, _TRUTHS = _LaneType("lane_numbers"), _LaneType("lane_truths")


@register_model(_LaneType)
class _LaneModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _LaneType) -> None:
        super().__init__(manager, kind, _DOUBLES if kind == _NUMBERS else ir.VectorType(ir.IntType(1), LANES))


def zeros_in_lanes(*shape: int) -> Floats:
    """With the lanes as one more axis, and placed so that no value straddles two cache lines."""
    size = math.prod(shape) * LANES
    spare = np.zeros(size + LANES)
    return spare[-spare.ctypes.data // 8 % LANES :][:size].reshape(*shape, LANES)


@intrinsic
def in_lanes(_: Any, floats: Any) -> Any:
    """A view of an array from `zeros_in_lanes`, whose last axis becomes one value."""
    if floats.dtype != types.float64 or floats.layout != "C":
        return None
    viewed = types.Array(_NUMBERS, floats.ndim - 1, "C", aligned=False)

    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        source = context.make_array(floats)(context, builder, values[0])
        view = context.make_array(viewed)(context, builder)
        shape, strides = (cgutils.unpack_tuple(builder, each)[:-1] for each in (source.shape, source.strides))
        data = builder.bitcast(source.data, view.data.type)
        context.populate_array(
            view, data=data, shape=shape, strides=strides, itemsize=strides[-1], meminfo=None
        )
        return view._getvalue()  # noqa: SLF001 (how numba documents it)

    return viewed(floats), generate


def _generator(build: Callable[..., Any]) -> Callable[..., Any]:
    """Calls `build` with the builder and the arguments, each plain number copied to all lanes."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        def widened(kind: Any, value: Any) -> Any:
            if isinstance(kind, _LaneType):
                return value
            number, first = context.cast(builder, value, kind, types.float64), ir.IntType(32)(0)
            vector = builder.insert_element(_DOUBLES(None), number, first)
            return builder.shuffle_vector(vector, vector, ir.VectorType(first.type, LANES)(None))

        return build(builder, *map(widened, signature.args, values))

    return generate


def _define_operator(function: Any, build: Callable[..., Any], takes: _LaneType, gives: _LaneType) -> None:
    type_callable(function)(lambda _: lambda left, right: gives if takes in (left, right) else None)
    for operands in ((takes, takes), (takes, types.Number), (types.Number, takes)):
        lower_builtin(function, *operands)(_generator(build))


def _comparison(sign: str) -> Callable[..., Any]:
    return lambda builder, left, right: builder.fcmp_ordered(sign, left, right)


def _choice(sign: str) -> Callable[..., Any]:
    return lambda builder, left, right: builder.select(builder.fcmp_ordered(sign, left, right), left, right)


def _llvm_function(name: str) -> Callable[..., Any]:
    kind, full_name = ir.FunctionType(_DOUBLES, [_DOUBLES]), f"llvm.{name}.v{LANES}f64"
    return lambda builder, x: builder.call(
        cgutils.get_or_insert_function(builder.module, kind, full_name), [x]
    )


for _name, _instruction in (("add", "fadd"), ("sub", "fsub"), ("mul", "fmul"), ("truediv", "fdiv")):
    for _prefix in ("", "i"):
        _define_operator(
            getattr(operator, _prefix + _name), getattr(ir.IRBuilder, _instruction), _NUMBERS, _NUMBERS
        )
for _name, _sign in (("lt", "<"), ("le", "<="), ("gt", ">"), ("ge", ">=")):
    _define_operator(getattr(operator, _name), _comparison(_sign), _NUMBERS, _TRUTHS)
_define_operator(operator.and_, ir.IRBuilder.and_, _TRUTHS, _TRUTHS)


@intrinsic
def spread(_: Any, number: Any) -> Any:
    return _NUMBERS(number), _generator(lambda _, vector: vector)


@intrinsic
def where(_: Any, condition: Any, chosen: Any, otherwise: Any) -> Any:
    return _NUMBERS(condition, chosen, otherwise), _generator(ir.IRBuilder.select)


@intrinsic
def larger(_: Any, left: Any, right: Any) -> Any:
    """`right` if either is NaN, as for `smaller`."""
    return _NUMBERS(left, right), _generator(_choice(">"))


@intrinsic
def smaller(_: Any, left: Any, right: Any) -> Any:
    return _NUMBERS(left, right), _generator(_choice("<"))


@intrinsic
def magnitude(_: Any, value: Any) -> Any:
    return _NUMBERS(value), _generator(_llvm_function("fabs"))


@intrinsic
def root(_: Any, value: Any) -> Any:
    return _NUMBERS(value), _generator(_llvm_function("sqrt"))


@intrinsic
def any_lane(_: Any, condition: Any) -> Any:
    bits = ir.IntType(LANES)
    return types.boolean(condition), _generator(
        lambda builder, truths: builder.icmp_unsigned("!=", builder.bitcast(truths, bits), bits(0))
    )
