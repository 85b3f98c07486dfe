"""Compiled pieces of `plain_numbers`: finding bytes 64 at a time, and turning digits into numbers.

Only numbers that one multiplication or division rounds correctly are taken (Clinger 1990), so they have the very bits
that Python and Arrow give. Numba does not notice a change here: delete the `.nbi` files in `__pycache__` after one.
"""

from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic

from fleetlife.signals.compiled import OPTIONS

NEWLINE, RETURN, SPACE, PLUS, MINUS, _POINT, _ZERO, _E, _N, _A = b"\n\r +-.0ena"
# Unsigned places spare Numba its test for negative indices.
Place = Any
Word = Any  # eight bytes of text as one unsigned number, the first byte lowest
ONE, WORD, BLOCK = np.uint64(1), np.uint64(8), np.uint64(64)
MOST_DIGITS = 15
_POWERS_OF_TEN = np.array([float(10**power) for power in range(23)])
_LOWER_CASE = 0x20
_EVERY_BYTE = 0x0101010101010101

inlined = numba.njit(forceinline=True, **OPTIONS)


def _load(context: Any, builder: Any, signature: Any, arguments: Any, type_: Any) -> Any:
    text = context.make_array(signature.args[0])(context, builder, arguments[0])
    return builder.load(builder.bitcast(builder.gep(text.data, [arguments[1]]), type_.as_pointer()), align=1)


def _typed_compare(typing_context: Any, text: Any, at: Any, byte: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        block, index = ir.VectorType(ir.IntType(8), 64), ir.IntType(32)
        first = builder.insert_element(block(None), arguments[2], index(0))
        repeated = builder.shuffle_vector(first, first, ir.VectorType(index, 64)(None))
        loaded = _load(context, builder, signature, arguments, block)
        return builder.bitcast(builder.icmp_unsigned("==", loaded, repeated), ir.IntType(64))

    return numba.uint64(text, numba.uint64, numba.uint8), generate


def _typed_word_at(typing_context: Any, text: Any, at: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _load(context, builder, signature, arguments, ir.IntType(64))

    return numba.uint64(text, numba.uint64), generate


def _typed_count_bits(typing_context: Any, bits: Any) -> Any:
    return numba.uint64(numba.uint64), lambda context, builder, signature, given: builder.ctpop(given[0])


def _typed_lowest_bit(typing_context: Any, bits: Any) -> Any:
    return numba.uint64(numba.uint64), lambda context, builder, _, given: builder.cttz(given[0], ir.IntType(1)(0))


_compare: Any = intrinsic(_typed_compare)
word_at: Any = intrinsic(_typed_word_at)
count_bits: Any = intrinsic(_typed_count_bits)
lowest_bit: Any = intrinsic(_typed_lowest_bit)


@inlined
def matches(text: np.ndarray, at: Place, byte: int) -> Word:
    """A bit for each of the next 64 bytes: set where it is `byte`."""
    if at + BLOCK <= np.uint64(len(text)):
        return _compare(text, at, byte)
    bits = np.uint64(0)
    for place in range(np.int64(at), len(text)):
        bits |= np.uint64(text[place] == byte) << (np.uint64(place) - at)
    return bits


@inlined
def _four_digits(half: Word) -> Any:
    """Neighbours are joined into pairs, and the pairs into one. In 32 bits, a processor does twice as many at once."""
    pairs = (np.uint32(np.uint32(half) * np.uint32(10 << 8 | 1)) >> np.uint32(8)) & np.uint32(0x00FF00FF)
    return np.int32(np.uint32(pairs * np.uint32(100 << 16 | 1)) >> np.uint32(16))


@inlined
def _eight_digits(digits: Word) -> float:
    return np.float64(np.int32(_four_digits(digits) * 10000 + _four_digits(digits >> np.uint64(32))))


@inlined
def word_number(word: Word, length: Place) -> tuple[float, float]:
    """The last 1 to 8 bytes of a word, such as 12.345, as 12345 and 1000. Nothing here branches (Lemire 2021).

    The first is NaN unless they are digits with at most one point. The second is 0 without a point.
    """
    values = (word ^ np.uint64(_ZERO * _EVERY_BYTE)) & (~np.uint64(0) << (BLOCK - WORD * length & (BLOCK - ONE)))
    point = (values >> np.uint64(4)) & np.uint64(_EVERY_BYTE)  # 1 in the byte of a point; no digit has that bit
    point_bytes = (point << WORD) - point
    digits = values ^ (point_bytes & np.uint64((_POINT ^ _ZERO) * _EVERY_BYTE))
    over_nine = (digits | (digits + np.uint64((0x80 - 10) * _EVERY_BYTE))) & np.uint64(0x80 * _EVERY_BYTE)
    faults = over_nine | (digits & point_bytes) | (point & (point - ONE))
    before_point = point - ONE if point else np.uint64(0)
    closed_up = (digits & ~before_point) | ((digits & before_point) << WORD)
    # Read as digits, the point's own mark is ten to the power of the places after it.
    return np.nan if faults else _eight_digits(closed_up), _eight_digits(point)


@inlined
def _digits(text: np.ndarray, at: Place, value: Any) -> tuple[Any, Place]:
    """`value` with the digits from here appended, and where they end."""
    while np.uint8(text[at] - _ZERO) < 10:
        value, at = value * 10 + np.int64(text[at] - _ZERO), at + ONE
    return value, at


@inlined
def any_number(text: np.ndarray, start: Place, end: Place) -> tuple[float, bool]:
    """A field without spaces around it, byte by byte, and whether it is a plain number, NaN or empty."""
    negative = text[start] == MINUS
    first = start + np.uint64(negative or text[start] == PLUS)
    mantissa, at = _digits(text, first, 0)
    digits, exponent = np.int64(at - first), np.int64(0)
    if text[at] == _POINT:
        first = at + ONE
        mantissa, at = _digits(text, first, mantissa)
        exponent = -np.int64(at - first)
        digits -= exponent
    if text[at] | _LOWER_CASE == _E:
        sign = -1 if text[at + ONE] == MINUS else 1
        first = at + ONE + np.uint64(sign < 0 or text[at + ONE] == PLUS)
        power, at = _digits(text, first, 0)
        exponent += sign * power if 0 < np.int64(at - first) < 4 else 1000
    if at == end and 0 < digits <= MOST_DIGITS and abs(exponent) < len(_POWERS_OF_TEN):
        scale = _POWERS_OF_TEN[np.uint64(abs(exponent))]
        return (1 - 2.0 * negative) * (mantissa / scale if exponent < 0 else mantissa * scale), True
    is_nan = end - start == 3 and text[start] | _LOWER_CASE == _N and text[start + ONE] == _A
    return np.nan, start == end or (is_nan and text[end - ONE] == text[start])


@inlined
def trimmed(text: np.ndarray, start: Place, end: Place) -> tuple[Place, Place]:
    while start < end and text[start] == SPACE:
        start += ONE
    while start < end and (text[end - ONE] == SPACE or text[end - ONE] == RETURN):
        end -= ONE
    return start, end
