"""Operations on many samples at once, as portable LLVM IR.

They can only be called from kernels, and check no bounds.
"""

import math
from collections.abc import Callable
from functools import reduce
from itertools import combinations, product
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

_WORD = ir.IntType(64)
_LANES = {
    "f8": ir.DoubleType(),
    "f4": ir.FloatType(),
    "i4": ir.IntType(32),
    "i2": ir.IntType(16),
}
DTYPES = tuple(_LANES)  # the place of an array's dtype here is its `kind`
WORDS_AT_ONCE = 4
_WORDS = ir.VectorType(_WORD, WORDS_AT_ONCE)


def _loader(context: Any, builder: Any, array_type: Any, array: Any) -> Callable:
    """Return what loads a vector of any type from a place in the array."""
    data = context.make_array(array_type)(context, builder, array).data

    def load(vector: Any, place: Any, further: int = 0) -> Any:
        first = builder.bitcast(data, vector.element.as_pointer())
        first = builder.gep(first, [builder.add(place, _WORD(further))])
        return builder.load(builder.bitcast(first, vector.as_pointer()), align=1)

    return load


def _fold(builder: Any, operation: Callable, vector: Any) -> Any:
    """Reduce a vector to one value, half by half."""
    while (count := vector.type.count // 2) >= 1:
        indices = ir.VectorType(ir.IntType(32), count)
        vector = operation(
            *(
                builder.shuffle_vector(vector, vector, indices([*range(k, k + count)]))
                for k in (0, count)
            )
        )
    return builder.extract_element(vector, ir.IntType(32)(0))


def _compare(builder: Any, load: Callable, lane: Any, test: str, starts: list) -> list:
    """Test 64 samples from each later start against those from the first one."""
    is_integer = isinstance(lane, ir.IntType)
    compare = builder.icmp_signed if is_integer else builder.fcmp_ordered
    # Narrowing 64-bit lanes to bits is slow, so there each lane picks its own bit.
    picks = lane == ir.DoubleType()
    vector = ir.VectorType(lane, WORDS_AT_ONCE if picks else 32)
    olders, words = [], [_WORDS(None) if picks else _WORD(0) for _ in starts[1:]]
    for t in range(0, 64, vector.count):
        olders.append(load(vector, starts[0], t))
        for index, start in enumerate(starts[1:]):
            flags = compare(test, load(vector, start, t), olders[-1])
            if picks:
                places = _WORDS([1 << (t + k) for k in range(vector.count)])
                bits = builder.select(flags, places, _WORDS(None))
            else:
                bits = builder.zext(builder.bitcast(flags, ir.IntType(32)), _WORD)
                bits = builder.shl(bits, _WORD(t))
            words[index] = builder.or_(words[index], bits)
    words = [_fold(builder, builder.or_, word) if picks else word for word in words]
    if is_integer:
        return [*words, _WORD(1)]
    total = _fold(builder, builder.fadd, reduce(builder.fadd, olders))
    finite = builder.fcmp_ordered("ord", builder.fsub(total, total), lane(0))
    return [*words, builder.zext(finite, _WORD)]


@intrinsic
def rank_lower(
    typing: Any, raw: Any, kind: Any, falling: Any, t: Any, lags: Any
) -> Any:
    """Return for each lag a word whose bit k says that `x[t + k + lag]` ranks lower.

    That is, below `x[t + k]`. A last word is 1 if those 64 have a finite sum. `raw`
    holds the bytes of `x`, and branching on its `kind` lets one compilation serve all.
    """
    result = types.UniTuple(types.uint64, len(lags) + 1)

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array, kind, falling, t, steps = arguments
        load = _loader(context, builder, raw, array)
        starts = [
            t,
            *(builder.add(t, lag) for lag in cgutils.unpack_tuple(builder, steps)),
        ]
        out = cgutils.alloca_once(builder, context.get_value_type(result))
        end = builder.append_basic_block()
        switch = builder.switch(builder.add(builder.add(kind, kind), falling), end)
        for index, (lane, test) in enumerate(product(_LANES.values(), ("<", "<="))):
            switch.add_case(_WORD(index), case := builder.append_basic_block())
            builder.position_at_end(case)
            words = _compare(builder, load, lane, test, starts)
            builder.store(context.make_tuple(builder, result, words), out)
            builder.branch(end)
        builder.position_at_end(end)
        return builder.load(out)

    return result(raw, types.int64, types.int64, types.int64, lags), build


@intrinsic
def popcount(typing: Any, word: Any) -> Any:
    """Count the bits that are set."""
    return types.int64(types.uint64), lambda _, builder, __, a: builder.ctpop(a[0])


@intrinsic
def trailing_zeros(typing: Any, word: Any) -> Any:
    """Give the place of the lowest bit that is set."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], cgutils.false_bit)

    return types.int64(types.uint64), build


@intrinsic
def closer_than(typing: Any, x: Any, t: Any, other: Any, radius: Any) -> Any:
    """Return a word whose bit k says that `abs(x[t + k] - y) < radius`.

    A float `other` is that y. An integer is a second place, and y is `x[other + k]`.
    """
    vector = ir.VectorType(ir.DoubleType(), WORDS_AT_ONCE)

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array, first, second, limit = arguments
        load, word = _loader(context, builder, x, array), _WORDS(None)
        for k in range(0, 64, vector.count):
            fixed = isinstance(other, types.Float)
            y = _spread(builder, second) if fixed else load(vector, second, k)
            gap = builder.bitcast(builder.fsub(load(vector, first, k), y), _WORDS)
            gap = builder.and_(
                gap, _WORDS([2**63 - 1] * vector.count)
            )  # drops the sign
            close = builder.fcmp_ordered(
                "<", builder.bitcast(gap, vector), _spread(builder, limit)
            )
            places = _WORDS([1 << (k + lane) for lane in range(vector.count)])
            word = builder.or_(word, builder.select(close, places, _WORDS(None)))
        return _fold(builder, builder.or_, word)

    return types.uint64(x, types.int64, other, types.float64), build


def _spread(builder: Any, value: Any) -> Any:
    """Put a value into every lane of a vector."""
    empty = ir.VectorType(value.type, WORDS_AT_ONCE)(None)
    vector = builder.insert_element(empty, value, _WORD(0))
    zeros = ir.VectorType(ir.IntType(32), WORDS_AT_ONCE)(None)
    return builder.shuffle_vector(vector, vector, zeros)


def _bits_from(builder: Any, load: Callable, position: Any, word: Any) -> Any:
    """Load some words of bits, starting `word` words after any bit position."""
    index = builder.add(builder.lshr(position, _WORD(6)), word)
    shift = _spread(builder, builder.and_(position, _WORD(63)))
    high = builder.shl(load(_WORDS, index, 1), _WORDS([1] * _WORDS.count))
    high = builder.shl(high, builder.xor(shift, _WORDS([63] * _WORDS.count)))
    return builder.or_(builder.lshr(load(_WORDS, index), shift), high)


def _pattern_masks(builder: Any, lower: dict[tuple[int, int], Any], valid: Any) -> list:
    """Return where each pattern is, given where each later point ranks lower.

    A code has a digit for each point, the number of later ones that rank lower, so a
    pattern's mask is the AND of one mask for each digit.
    """
    masks, (_, last) = [valid], max(lower)
    for point in reversed(range(last)):
        digits = [_WORDS([-1] * _WORDS.count)]
        for later in range(point + 1, last + 1):
            rise = [builder.and_(digit, lower[point, later]) for digit in digits]
            stay = list(map(builder.xor, digits, rise))
            digits = [stay[0], *map(builder.or_, stay[1:], rise), rise[-1]]
        masks = [builder.and_(digit, mask) for digit in digits for mask in masks]
    return masks


@intrinsic
def count_window(
    typing: Any, points: Any, planes: Any, offsets: Any, t: Any, valid: Any, out: Any
) -> Any:
    """Count into `out` the patterns of `len(points)` points, from time `t` on.

    `valid` has a bit for each time, in a multiple of `WORDS_AT_ONCE` words. `offsets`
    says at which bit of `planes` the comparisons of each pair of points begin.
    """
    pairs = list(combinations(range(len(points)), 2))

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        _, words, places, t, flags, counts = arguments
        n_words = context.make_array(valid)(context, builder, flags).nitems
        places = context.make_array(offsets)(context, builder, places).data
        counts = context.make_array(out)(context, builder, counts).data
        words, flags = (
            _loader(context, builder, *a) for a in [(planes, words), (valid, flags)]
        )
        starts = [
            builder.load(builder.gep(places, [_WORD(k)])) for k in range(len(pairs))
        ]
        ctpop = cgutils.get_or_insert_function(
            builder.module,
            ir.FunctionType(_WORDS, [_WORDS]),
            f"llvm.ctpop.v{_WORDS.count}i64",
        )
        # Two neighbouring counts of 32 bits share each total.
        totals = [
            cgutils.alloca_once_value(builder, _WORDS(None))
            for _ in range(math.factorial(len(points)) // 2)
        ]
        steps = _WORD(0), n_words, _WORD(WORDS_AT_ONCE)
        with cgutils.for_range_slice(builder, *steps) as (word, _):
            lower = {
                pair: _bits_from(builder, words, builder.add(start, t), word)
                for pair, start in zip(pairs, starts, strict=True)
            }
            masks = iter(_pattern_masks(builder, lower, flags(_WORDS, word)))
            for total in totals:
                even, odd = (builder.call(ctpop, [next(masks)]) for _ in range(2))
                both = builder.or_(even, builder.shl(odd, _WORDS([32] * _WORDS.count)))
                builder.store(builder.add(builder.load(total), both), total)
        for index, total in enumerate(totals):
            target = builder.gep(
                builder.bitcast(counts, _WORD.as_pointer()), [_WORD(index)]
            )
            builder.store(
                _fold(builder, builder.add, builder.load(total)), target, align=4
            )

    return types.none(points, planes, offsets, types.int64, valid, out), build
