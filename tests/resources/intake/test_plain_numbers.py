"""The compiled reader gives Python's own floats, bit for bit, or leaves the text to others."""

import numpy as np
import pytest

from resources.intake import recording_text
from resources.intake.plain_numbers import read_plain
from tests.support.recordings import only_flight, read


def plain(text, width, wanted, not_numbers=()):
    return read_plain(memoryview(text.encode()), ",", width, wanted, set(not_numbers))


@pytest.mark.parametrize("seed", range(20))
def test_any_columns_of_any_width_read_as_python_reads_them(seed):
    rng = np.random.default_rng(seed)
    width, rows = int(rng.integers(1, 90)), int(rng.integers(1, 40))
    forms = ["{:.3f}", "{:.0f}", "{:.6e}", "{:9.2f}", "{:.1E}", "", "NaN", "nan", "{:.9f}", "{:+.8f}", "{:.8f}"]
    cells = [
        [forms[rng.integers(len(forms))].format(rng.normal() * 10.0 ** rng.integers(-6, 5)) for _ in range(width)]
        for _ in range(rows)
    ]
    wanted = sorted({int(rng.integers(width)), *np.flatnonzero(rng.random(width) < rng.random() ** 2).tolist()})
    text = "\n".join(map(",".join, cells)) + ("\n" if seed % 2 or not cells[-1][-1] else "")
    columns = plain(text.replace("\n", "\r\n") if seed % 3 else text, width, wanted, wanted[:1])
    assert columns.texts[wanted[0]].to_pylist() == [row[wanted[0]].strip() for row in cells]
    assert columns.number_columns == wanted[1:]
    for n, values in zip(wanted[1:], columns.numbers.T, strict=True):
        assert values.tobytes() == np.array([float(row[n] or "nan") for row in cells]).tobytes()


@pytest.mark.parametrize("padding", [0, 30])  # the ends of a file are read more slowly, by other code
@pytest.mark.parametrize(
    "cell",
    ["-", ".", "-.", "1.2.3", "1e", "1e999", "0.1234567890123456", "12345678.12345678", "1 2", "0x1", "na", "1-"],
)
def test_a_column_with_a_cell_that_is_not_plain_comes_back_as_text(cell, padding):
    rows = "1,2,3\n" * padding
    columns = plain(f"{rows}1,2,3\n1,{cell},3\n{rows}", 3, [1, 2])
    assert (columns.texts[1][padding + 1].as_py(), columns.number_columns) == (cell, [2])


def test_digits_of_every_length_on_either_side_of_the_point():
    cells = [
        f"{sign}{'987654321'[:whole]}.{'123456789'[:fraction]}"
        for sign in ("", "-")
        for whole in range(10)
        for fraction in range(10)
        if 0 < whole + fraction <= 15
    ]
    assert plain("\n".join(cells), 1, [0]).numbers[:, 0].tolist() == list(map(float, cells))


@pytest.mark.parametrize(
    "text", ["1,2\n1,2,3,4\n", "1,2,3\n\n", "1,2,3\n1,2", "1\n2,3\n4,5,6\n", "1,2,3,4,5,6\n", "1,2\n3,4\n"]
)
@pytest.mark.parametrize("wanted", [[0], [2], [0, 1, 2]])
def test_a_row_of_the_wrong_width_is_declined(text, wanted):
    assert plain(text, 3, wanted) is None


def test_a_large_file_gives_the_same_bits_by_either_reader(rng, monkeypatch):
    rows = (f"{1.7e9 + n:.0f},{a:.3f},{b:.4e}" for n, (a, b) in enumerate(rng.normal(size=(9000, 2))))
    text = "\n".join(["timestamp,altitude,load", *rows])
    assert len(text) > recording_text.COMPILED_FROM_BYTES
    compiled = only_flight(read(text))
    monkeypatch.setattr(recording_text, "COMPILED_FROM_BYTES", len(text))
    assert only_flight(read(text)).moments.tobytes() == compiled.moments.tobytes()
