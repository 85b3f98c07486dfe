"""A compiled reader for the commonest large file: delimited rows of plain decimals.

It is many times quicker than Arrow's, and gives the same bits. A column with anything else in it is handed back as
text. Rows are read in batches, by short loops that hardly branch, so that the processor takes several fields at once.
"""

import sys
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from fleetlife.arrays import Bools, Floats
from fleetlife.signals.compiled import Compiled
from resources.intake.plain_digits import (
    BLOCK,
    MINUS,
    MOST_DIGITS,
    NEWLINE,
    ONE,
    PLUS,
    RETURN,
    SPACE,
    WORD,
    Place,
    any_number,
    count_bits,
    inlined,
    lowest_bit,
    matches,
    trimmed,
    word_at,
    word_number,
)

_TEXT_BYTES_A_ROW = 48
_FIELDS_A_BATCH = 1024  # their working arrays fit the processor's nearest cache
_FIELDS_AT_ONCE = 12
_TWO_WORDS = np.uint64(16)


@Compiled
def _count_lines(text: np.ndarray) -> int:
    lines = np.uint64(0)
    for at in range(0, len(text), 64):
        lines += count_bits(matches(text, np.uint64(at), NEWLINE))
    return np.int64(lines)  # type: ignore[return-value]


@inlined
def _find_fields(text: np.ndarray, delimiter: int, starts: np.ndarray, fields: Place) -> bool:
    """Fills `starts` from its first, as far as the field after the last. False if the text runs out."""
    at, found = starts[0], ONE
    while found <= fields:
        if at >= np.uint64(len(text)):
            return False
        ends = matches(text, at, delimiter) | matches(text, at, NEWLINE)
        place, found = found, found + count_bits(ends)
        while place < found:
            # A fixed number at a time is quicker than stopping at the last. Any too many are overwritten.
            for _ in range(_FIELDS_AT_ONCE):
                starts[place] = at + lowest_bit(ends) + ONE
                ends, place = ends & (ends - ONE), place + ONE
        at += BLOCK
    return True


@inlined
def _end_of(text: np.ndarray, starts: np.ndarray, field: Place) -> Place:
    end = starts[field + ONE] - ONE
    return end - np.uint64(text[end - ONE] == RETURN)


@inlined
def _gather(text: np.ndarray, starts: np.ndarray, fields: np.ndarray, words: np.ndarray, signs: Floats) -> Place:
    """Fills `words` with each field's length without its sign, its last word and the one before. Gives the longest.

    The word before is fetched only if some field needs it. Until then its place holds the field's first byte.
    """
    lengths, lasts, firsts, longest = words[0], words[1], words[2], np.uint64(0)
    for number in range(len(fields)):
        start, end = starts[fields[number]], _end_of(text, starts, fields[number])
        while text[start] == SPACE:
            start += ONE
        firsts[number], lengths[number], lasts[number] = text[start], end - start, word_at(text, end - WORD)
    for number in range(len(fields)):
        is_negative = firsts[number] == np.uint64(MINUS)
        length = lengths[number] - np.uint64(is_negative | (firsts[number] == np.uint64(PLUS)))
        lengths[number], signs[number], longest = length, -1.0 if is_negative else 1.0, max(longest, length)
    for number in range(len(fields) if longest > WORD else 0):
        firsts[number] = word_at(text, _end_of(text, starts, fields[number]) - _TWO_WORDS)
    return longest


@inlined
def _convert(words: np.ndarray, signs: Floats, values: Floats, longest: Place) -> int:
    """Fields such as -123.456. Others become NaN, and their number is given."""
    lengths, lasts, firsts, others = words[0], words[1], words[2], 0
    if longest <= WORD:
        for number in range(len(values)):
            digits, scale = word_number(lasts[number], lengths[number])
            has_digits = lengths[number] > np.uint64(scale > 0)
            values[number] = signs[number] * digits / (scale if scale > 0 else 1.0) if has_digits else np.nan
    else:
        for number in range(len(values)):
            length = lengths[number]
            digits, scale = word_number(lasts[number], min(length, WORD))
            upper, upper_scale = word_number(firsts[number], length - WORD)
            upper, upper_scale = upper if length > WORD else 0.0, upper_scale if length > WORD else 0.0
            points = np.uint64(scale > 0) + np.uint64(upper_scale > 0)
            is_plain = (points <= ONE) & (length - points - ONE < np.uint64(MOST_DIGITS))
            digits += upper * (1e7 if scale > 0 else 1e8)
            scale += upper_scale * 1e8
            values[number] = signs[number] * digits / (scale if scale > 0 else 1.0) if is_plain else np.nan
    for number in range(len(values)):
        others += np.isnan(values[number])
    return others


@inlined
def _convert_others(text: np.ndarray, starts: np.ndarray, fields: np.ndarray, values: Floats, not_plain: Bools) -> None:
    for number in range(len(values)):
        if np.isnan(values[number]):
            start, end = trimmed(text, starts[fields[number]], starts[fields[number] + ONE] - ONE)
            values[number], is_plain = any_number(text, start, end)
            if not is_plain:
                not_plain[number % len(not_plain)] = True


@inlined
def _copy_text(text: np.ndarray, start: Place, end: Place, characters: np.ndarray, at: Place) -> int:
    """Gives where the copy ends, or -1 if there is no room."""
    start, end = trimmed(text, start, end)
    if at + end - start > np.uint64(len(characters)):
        return -1
    for place in range(end - start):
        characters[at + place] = text[start + place]
    return np.int64(at + end - start)  # type: ignore[return-value]


@Compiled
def _read_rows(
    text: np.ndarray,
    delimiter: int,
    layout: tuple[int, int, np.ndarray, np.ndarray],
    working: tuple[np.ndarray, np.ndarray, Floats],
    results: tuple[Floats, Bools, np.ndarray, np.ndarray],
) -> bool:
    """False if a row has the wrong number of fields, or too much text. See `read_plain` for the arguments.

    There are as many rows as line breaks and each must end in one, so none can hide a break inside it.
    """
    width, batch, number_fields, text_columns = layout
    starts, words, signs = working
    numbers, not_plain, characters, offsets = results
    rows, numbers_a_row = offsets.shape[1] - 1, len(not_plain)
    first = 0
    while first < rows:
        # Words are fetched backwards from a field's end, which the first few fields have no room for.
        has_room = starts[0] > _TWO_WORDS
        count = min(batch, rows - first) if has_room else 1
        if not _find_fields(text, delimiter, starts, np.uint64(count * width)):
            return False
        for row in range(count):
            if text[starts[(row + 1) * width] - ONE] != NEWLINE:
                return False
            for cell in range(len(text_columns)):
                field, at = row * width + text_columns[cell], np.uint64(offsets[cell, first + row])
                end = _copy_text(text, starts[field], starts[field + 1] - ONE, characters[cell], at)
                if end < 0:
                    return False
                offsets[cell, first + row + 1] = end
        fields = number_fields[: count * numbers_a_row]
        values = numbers[first * numbers_a_row : (first + count) * numbers_a_row]
        for number in range(0 if has_room else len(values)):
            values[number] = np.nan
        if not has_room or _convert(words, signs, values, _gather(text, starts, fields, words, signs)):
            _convert_others(text, starts, fields, values, not_plain)
        starts[0], first = starts[count * width], first + count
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
    text = np.frombuffer((body if body[-1] == NEWLINE else memoryview(bytes(body) + b"\n")).toreadonly(), np.uint8)
    rows, batch = _count_lines(text), 1 + _FIELDS_A_BATCH // width
    if rows * width > len(text) or sys.byteorder != "little":
        return None
    number_columns, text_columns = sorted(set(wanted).difference(not_numbers)), sorted(not_numbers)
    number_fields = np.add.outer(width * np.arange(batch), number_columns).astype(np.uint64).ravel()
    starts = np.zeros(batch * width + 2 * int(BLOCK), dtype=np.uint64)
    words, signs = np.zeros((3, len(number_fields)), dtype=np.uint64), np.ones(len(number_fields))
    numbers, not_plain = np.empty((rows, len(number_columns))), np.zeros(len(number_columns), dtype=bool)
    characters = np.empty((len(text_columns), rows * _TEXT_BYTES_A_ROW), dtype=np.uint8)
    offsets = np.zeros((len(text_columns), rows + 1), dtype=np.int32)
    layout = width, batch, number_fields, np.array(text_columns, dtype=np.int64)
    if not _read_rows(
        text, ord(delimiter), layout, (starts, words, signs), (numbers.ravel(), not_plain, characters, offsets)
    ):
        return None
    if not_plain.any():
        return read_plain(body, delimiter, width, wanted, {*not_numbers, *np.array(number_columns)[not_plain].tolist()})
    texts = {
        column: pa.StringArray.from_buffers(rows, pa.py_buffer(ends), pa.py_buffer(cells))
        for column, ends, cells in zip(text_columns, offsets, characters, strict=True)
    }
    return PlainColumns(number_columns, numbers, texts)
