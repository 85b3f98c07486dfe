"""A compiled reader for the commonest large file: delimited rows of plain decimals.

It is several times quicker than Arrow's, most of all in passing over unwanted columns. It takes only numbers that one
multiplication or division rounds correctly (Clinger 1990), so it gives Arrow's very bits, and declines all else.
"""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np
import pyarrow as pa
from llvmlite import ir
from numba.cpython.unsafe.numbers import trailing_zeros
from numba.extending import intrinsic

_POWERS_OF_TEN = np.array([float(10**power) for power in range(23)])
_MOST_DIGITS = 15
_TEXT_BYTES_A_ROW = 48
_NEWLINE, _SPACE, _PLUS, _MINUS, _POINT, _ZERO, _E, _N, _A = b"\n +-.0ena"
_LOWER_CASE = 0x20
# Unsigned places spare Numba its test for negative indices.
_ONE, _BLOCK = np.uint64(1), np.uint64(64)
Place = Any


def _compiled(function: Callable[..., Any]) -> Callable[..., Any]:
    """These functions allocate nothing, so they go without reference counts, which would treble their time."""
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy", "forceinline": True, "_nrt": False}
    try:
        return numba.njit(function, cache=True, **options)
    except RuntimeError:  # there is no folder to keep the compiled code in
        return numba.njit(function, **options)


def _vector_compare(typing_context: Any, text: Any, at: Any, byte: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        block, index = ir.VectorType(ir.IntType(8), 64), ir.IntType(32)
        start = builder.gep(context.make_array(text)(context, builder, arguments[0]).data, [arguments[1]])
        first = builder.insert_element(block(None), arguments[2], index(0))
        repeated = builder.shuffle_vector(first, first, ir.VectorType(index, 64)(None))
        loaded = builder.load(builder.bitcast(start, block.as_pointer()), align=1)
        return builder.bitcast(builder.icmp_unsigned("==", loaded, repeated), ir.IntType(64))

    return numba.uint64(text, numba.uint64, numba.uint8), generate


_compare: Any = intrinsic(_vector_compare)
_lowest_bit: Any = trailing_zeros


@_compiled
def _matches(text: np.ndarray, at: Place, byte: int) -> Place:
    """A bit for each of the next 64 bytes: set where it is `byte`."""
    if at + _BLOCK <= np.uint64(len(text)):
        return _compare(text, at, byte)
    bits = np.uint64(0)
    for place in range(np.int64(at), len(text)):
        bits |= np.uint64(text[place] == byte) << (np.uint64(place) - at)
    return bits


@_compiled
def _count_lines(text: np.ndarray) -> int:
    lines = 0
    for at in range(0, len(text), 64):
        bits = _matches(text, np.uint64(at), _NEWLINE)
        while bits:
            lines, bits = lines + 1, bits & (bits - _ONE)
    return lines


@_compiled
def _pass_over(text: np.ndarray, at: Place, fields: int, delimiter: int) -> Place:
    """The start of the field that many further on, or the end of the text."""
    while at < np.uint64(len(text)):
        bits = _matches(text, at, delimiter) | _matches(text, at, _NEWLINE)
        while bits and fields > 1:
            fields, bits = fields - 1, bits & (bits - _ONE)
        if bits:
            return at + np.uint64(_lowest_bit(bits)) + _ONE
        at += _BLOCK
    return np.uint64(len(text)) + _ONE


@_compiled
def _digits(text: np.ndarray, at: Place, value: Any) -> tuple[Any, Place]:
    """`value` with the digits from here appended, and where they end."""
    while np.uint8(text[at] - _ZERO) < 10:
        value, at = value * 10 + np.int64(text[at] - _ZERO), at + _ONE
    return value, at


@_compiled
def _number(text: np.ndarray, start: Place) -> tuple[float, Place]:
    """The number here and where it ends. One that is not plain ends where it starts, leaving its field unfinished."""
    at = start
    while text[at] == _SPACE:
        at += _ONE
    negative = text[at] == _MINUS
    first = at + np.uint64(negative)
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
    if 0 < digits <= _MOST_DIGITS and abs(exponent) < len(_POWERS_OF_TEN):
        scale = _POWERS_OF_TEN[np.uint64(abs(exponent))]
        return (1 - 2.0 * negative) * (mantissa / scale if exponent < 0 else mantissa * scale), at
    if text[start] | _LOWER_CASE == _N and text[start + _ONE] == _A and text[start + _ONE + _ONE] == text[start]:
        return np.nan, start + np.uint64(3)
    return np.nan, start


@_compiled
def _read_rows(
    text: np.ndarray,
    delimiter: int,
    gaps: np.ndarray,
    is_text: np.ndarray,
    numbers: np.ndarray,
    characters: np.ndarray,
    offsets: np.ndarray,
) -> bool:
    """`gaps` counts the unwanted fields before each wanted one, and after the last.

    There are as many rows as line breaks and each must end in one, so none can hide a break inside it.
    """
    at, end = np.uint64(0), np.uint64(len(text))
    for row in range(numbers.shape[1]):
        number, cell = 0, 0
        for column in range(len(is_text)):
            if gaps[column]:
                at = _pass_over(text, at, gaps[column], delimiter)
            if at >= end:
                return False
            if is_text[column]:
                length = offsets[cell, row]
                while text[at] != delimiter and text[at] != _NEWLINE and length < characters.shape[1]:
                    characters[cell, length] = text[at]
                    at, length = at + _ONE, length + 1
                offsets[cell, row + 1] = length
                cell += 1
            else:
                numbers[number, row], at = _number(text, at)
                number += 1
            if text[at] != delimiter and text[at] != _NEWLINE:
                return False
            at += _ONE
        if gaps[-1]:
            at = _pass_over(text, at, gaps[-1], delimiter)
        if at > end or text[at - _ONE] != _NEWLINE:
            return False
    return True


def read_plain(
    body: memoryview, delimiter: str, width: int, wanted: list[int], not_numbers: set[int]
) -> dict[int, pa.Array] | None:
    """The wanted columns, which are in rising order. None unless every row is whole and every number plain."""
    # The last line break is what stops every scan, so nothing is read beyond the end.
    text = np.frombuffer(body if body[-1] == _NEWLINE else bytes(body) + b"\n", dtype=np.uint8)
    is_text, rows = np.array([n in not_numbers for n in wanted]), _count_lines(text)
    if rows * width > len(text):
        return None
    numbers = np.empty(((~is_text).sum(), rows))
    characters = np.empty((is_text.sum(), rows * _TEXT_BYTES_A_ROW), dtype=np.uint8)
    offsets = np.zeros((is_text.sum(), rows + 1), dtype=np.int32)
    if not _read_rows(text, ord(delimiter), np.diff([-1, *wanted, width]) - 1, is_text, numbers, characters, offsets):
        return None
    values = map(pa.array, numbers)
    cells = (
        pa.StringArray.from_buffers(rows, *map(pa.py_buffer, its)) for its in zip(offsets, characters, strict=True)
    )
    return {n: next(cells if n in not_numbers else values) for n in wanted}
