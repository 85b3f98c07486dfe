"""A compiled reader for the commonest large file: delimited rows of plain decimals.

It is many times quicker than Arrow's. It takes only numbers that one multiplication or division rounds correctly
(Clinger 1990), so it gives Arrow's very bits. A column with anything else in it is handed back as text.

Delimiters are found 64 bytes at a time, so that no field waits for the one before it, and digits are converted eight
at a time, so that no branch depends on a number's length (Lemire 2021).
"""

import sys
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numba
import numpy as np
import pyarrow as pa
from llvmlite import ir
from numba.cpython.unsafe.numbers import trailing_zeros
from numba.extending import intrinsic

from fleetlife.arrays import Floats
from fleetlife.signals.compiled import OPTIONS, Compiled

_POWERS_OF_TEN = np.array([float(10**power) for power in range(23)])
_MOST_DIGITS = 15
_TEXT_BYTES_A_ROW = 48
_NEWLINE, _RETURN, _SPACE, _PLUS, _MINUS, _POINT, _ZERO, _E, _N, _A = b"\n\r +-.0ena"
_LOWER_CASE = 0x20
_SKIPPED, _NUMBER, _TEXT = 0, 1, 2
# Unsigned places spare Numba its test for negative indices.
_ONE, _WORD, _NEAR, _BLOCK = np.uint64(1), np.uint64(8), np.uint64(32), np.uint64(64)
# For each count of digits: the bits that hold their values, in a word that ends with them.
_DIGIT_BITS = np.array([(0x0F0F0F0F0F0F0F0F >> 8 * (8 - n)) << 8 * (8 - n) for n in range(9)], dtype=np.uint64)
Place = Any

_inlined = numba.njit(forceinline=True, **OPTIONS)
_lowest_bit: Any = trailing_zeros


def _load(context: Any, builder: Any, signature: Any, arguments: Any, type_: Any) -> Any:
    text = context.make_array(signature.args[0])(context, builder, arguments[0])
    return builder.load(builder.bitcast(builder.gep(text.data, [arguments[1]]), type_.as_pointer()), align=1)


def _bytes_within(width: int) -> Any:
    """Makes a function that gives a bit for each of the next `width` bytes: set where it is from `low` to `high`."""

    def typed(typing_context: Any, text: Any, at: Any, low: Any, high: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            block, index = ir.VectorType(ir.IntType(8), width), ir.IntType(32)

            def repeated(byte: Any) -> Any:
                first = builder.insert_element(block(None), byte, index(0))
                return builder.shuffle_vector(first, first, ir.VectorType(index, width)(None))

            above_low = builder.sub(_load(context, builder, signature, arguments, block), repeated(arguments[2]))
            within = builder.icmp_unsigned("<=", above_low, repeated(builder.sub(arguments[3], arguments[2])))
            return builder.zext(builder.bitcast(within, ir.IntType(width)), ir.IntType(64))

        return numba.uint64(text, numba.uint64, numba.uint8, numba.uint8), generate

    return intrinsic(typed)


def _typed_word(typing_context: Any, text: Any, at: Any) -> Any:
    return numba.uint64(text, numba.uint64), lambda *given: _load(*given, ir.IntType(64))


_block_within, _near_within = _bytes_within(int(_BLOCK)), _bytes_within(int(_NEAR))
_word_at: Any = intrinsic(_typed_word)


@_inlined
def _matches(text: np.ndarray, at: Place, byte: int) -> Place:
    """A bit for each of the next 64 bytes: set where it is `byte`."""
    if at + _BLOCK <= np.uint64(len(text)):
        return _block_within(text, at, byte, byte)
    bits = np.uint64(0)
    for place in range(np.int64(at), len(text)):
        bits |= np.uint64(text[place] == byte) << (np.uint64(place) - at)
    return bits


@_inlined
def _digits_before(text: np.ndarray, end: Place, count: Place) -> Any:
    """The value of up to eight digits. Neighbours are joined into pairs, then fours, then the eight."""
    word = _word_at(text, end - _WORD) & _DIGIT_BITS[count]
    word = (word * np.uint64(10 << 8 | 1) >> np.uint64(8)) & np.uint64(0x00FF00FF00FF00FF)
    word = (word * np.uint64(100 << 16 | 1) >> np.uint64(16)) & np.uint64(0x0000FFFF0000FFFF)
    return np.int64(word * np.uint64(10000 << 32 | 1) >> np.uint64(32))


@_inlined
def _short_number(text: np.ndarray, start: Place, end: Place) -> tuple[float, bool]:
    """A field such as -123.456, and whether it is one. It reads a word before it, and `_NEAR` bytes on."""
    negative = text[start] == _MINUS
    first = start + np.uint64(negative)
    others = ~_near_within(text, first, _ZERO, _ZERO + 9)
    whole = np.uint64(_lowest_bit(others))
    point = first + whole
    fraction = end - point - np.uint64(point < end)
    stop = first + np.uint64(_lowest_bit(others & (others - _ONE)))
    is_plain = (point == end) | ((text[point] == _POINT) & (stop == end))
    if not (is_plain & (whole <= _WORD) & (fraction <= _WORD) & (whole + fraction - _ONE < np.uint64(_MOST_DIGITS))):
        return np.nan, False
    scale = _POWERS_OF_TEN[fraction]
    mantissa = _digits_before(text, point, whole) * scale + _digits_before(text, end, fraction)
    return mantissa / (-scale if negative else scale), True


@_inlined
def _digits(text: np.ndarray, at: Place, value: Any) -> tuple[Any, Place]:
    """`value` with the digits from here appended, and where they end."""
    while np.uint8(text[at] - _ZERO) < 10:
        value, at = value * 10 + np.int64(text[at] - _ZERO), at + _ONE
    return value, at


@_inlined
def _any_number(text: np.ndarray, start: Place, end: Place) -> tuple[float, bool]:
    """A field without spaces around it, and whether it is a plain number, NaN or empty."""
    negative = text[start] == _MINUS
    first = start + np.uint64(negative or text[start] == _PLUS)
    mantissa, at = _digits(text, first, 0)
    digits, exponent = np.int64(at - first), np.int64(0)
    if text[at] == _POINT:
        first = at + _ONE
        mantissa, at = _digits(text, first, mantissa)
        exponent = -np.int64(at - first)
        digits -= exponent
    if text[at] | _LOWER_CASE == _E:
        sign = -1 if text[at + _ONE] == _MINUS else 1
        first = at + _ONE + np.uint64(sign < 0 or text[at + _ONE] == _PLUS)
        power, at = _digits(text, first, 0)
        exponent += sign * power if 0 < np.int64(at - first) < 4 else 1000
    if at == end and 0 < digits <= _MOST_DIGITS and abs(exponent) < len(_POWERS_OF_TEN):
        scale = _POWERS_OF_TEN[np.uint64(abs(exponent))]
        return (1 - 2.0 * negative) * (mantissa / scale if exponent < 0 else mantissa * scale), True
    is_nan = end - start == 3 and text[start] | _LOWER_CASE == _N and text[start + _ONE] == _A
    return np.nan, start == end or (is_nan and text[end - _ONE] == text[start])


@_inlined
def _trimmed(text: np.ndarray, start: Place, end: Place) -> tuple[Place, Place]:
    while start < end and text[start] == _SPACE:
        start += _ONE
    while start < end and (text[end - _ONE] == _SPACE or text[end - _ONE] == _RETURN):
        end -= _ONE
    return start, end


@Compiled
def _count_lines(text: np.ndarray) -> int:
    lines = 0
    for at in range(0, len(text), 64):
        bits = _matches(text, np.uint64(at), _NEWLINE)
        while bits:
            lines, bits = lines + 1, bits & (bits - _ONE)
    return lines


@Compiled
def _read_rows(
    text: np.ndarray,
    delimiter: int,
    kinds: np.ndarray,
    numbers: np.ndarray,
    not_plain: np.ndarray,
    characters: np.ndarray,
    offsets: np.ndarray,
) -> bool:
    """False if a row has the wrong number of fields, or too much text. `kinds` says how to read each column.

    There are as many rows as line breaks and each must end in one, so none can hide a break inside it.
    """
    size, start, block = np.uint64(len(text)), np.uint64(0), np.uint64(0)
    ends = _matches(text, block, delimiter) | _matches(text, block, _NEWLINE)
    for row in range(numbers.shape[0]):
        number, cell = np.uint64(0), np.uint64(0)
        values = numbers[row]
        for kind in kinds:
            while not ends:
                block += _BLOCK
                if block >= size:
                    return False
                ends = _matches(text, block, delimiter) | _matches(text, block, _NEWLINE)
            end, ends = block + np.uint64(_lowest_bit(ends)), ends & (ends - _ONE)
            if kind == _NUMBER:
                value, is_plain = np.nan, False
                if start >= _WORD and start + _BLOCK < size:
                    value, is_plain = _short_number(text, start, end)
                if not is_plain:
                    first, last = _trimmed(text, start, end)
                    value, is_plain = _any_number(text, first, last)
                    not_plain[number] |= not is_plain
                values[number] = value
                number += _ONE
            elif kind == _TEXT:
                first, last = _trimmed(text, start, end)
                length = np.uint64(offsets[cell, row])
                if length + last - first > np.uint64(characters.shape[1]):
                    return False
                for place in range(last - first):
                    characters[cell, length + place] = text[first + place]
                offsets[cell, row + 1] = length + last - first
                cell += _ONE
            start = end + _ONE
        if text[start - _ONE] != _NEWLINE:
            return False
    return True


@dataclass(frozen=True)
class PlainColumns:
    number_columns: list[int]  # places in the header
    numbers: Floats  # (rows, number_columns)
    texts: dict[int, pa.Array]


def read_plain(
    body: memoryview, delimiter: str, width: int, wanted: Collection[int], not_numbers: Collection[int]
) -> PlainColumns | None:
    """The wanted columns: as numbers where all are plain, else as trimmed text. None unless every row is whole."""
    # The last line break is what stops every scan, so nothing is read beyond the end.
    text = np.frombuffer((body if body[-1] == _NEWLINE else memoryview(bytes(body) + b"\n")).toreadonly(), np.uint8)
    rows = _count_lines(text)
    if rows * width > len(text) or sys.byteorder != "little":
        return None
    kinds = np.full(width, _SKIPPED, dtype=np.uint8)
    kinds[list(wanted)] = _NUMBER
    kinds[list(not_numbers)] = _TEXT
    number_columns, text_columns = (np.flatnonzero(kinds == kind) for kind in (_NUMBER, _TEXT))
    numbers, not_plain = np.empty((rows, len(number_columns))), np.zeros(len(number_columns), dtype=bool)
    characters = np.empty((len(text_columns), rows * _TEXT_BYTES_A_ROW), dtype=np.uint8)
    offsets = np.zeros((len(text_columns), rows + 1), dtype=np.int32)
    if not _read_rows(text, ord(delimiter), kinds, numbers, not_plain, characters, offsets):
        return None
    if not_plain.any():
        return read_plain(body, delimiter, width, wanted, {*not_numbers, *number_columns[not_plain].tolist()})
    texts = {
        int(column): pa.StringArray.from_buffers(rows, pa.py_buffer(starts), pa.py_buffer(cells))
        for column, starts, cells in zip(text_columns, offsets, characters, strict=True)
    }
    return PlainColumns(number_columns.tolist(), numbers, texts)
