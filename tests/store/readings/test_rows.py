import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from headrace.store import StoreError
from headrace.store.readings.blocks import decode, encode
from headrace.store.readings.overlap import resolve
from headrace.store.readings.record_numbers import Ranges
from headrace.store.readings.rows import Rows

STEPS = st.none() | st.integers(-(2**50), 2**50)
FIRST_FORMAT = bytes.fromhex(
    "0102000000250078012bc9cc4d8dcf2dd6c9cc2b492d2a4bcc01b1d372f2cbe3738d8b750a12338b"
    "5253e28b190e1c60686838709de1ca15869561572e3030323230ff011220f01f4ce2a501171c1ce8"
)


@given(st.lists(st.tuples(STEPS, STEPS), min_size=1, max_size=20))
def test_a_block_gives_back_every_step_and_every_unknown(pairs):
    flow, power = np.array(pairs, float).T
    rows = Rows.of({"time_ms": range(len(pairs)), "flow_m3s": flow / 1e6, "power_w": power / 100})
    for name in rows.names:
        np.testing.assert_array_equal(decode(encode(rows))[name], rows[name])


def test_a_block_of_the_first_format_still_reads():
    rows = decode(FIRST_FORMAT)
    assert rows.names == ("time_ms", "interval_ms", "flow_m3s", "paired_s")
    np.testing.assert_array_equal(rows.values, [[0, 6e4], [6e4, 6e4], [0.12, np.nan], [60, 0.5]])


@pytest.mark.parametrize(
    ("block", "words"), [(FIRST_FORMAT[:-3], "damaged"), (b"\2" + FIRST_FORMAT[1:], "newer")]
)
def test_a_block_that_cannot_be_read_says_why(block, words):
    with pytest.raises(StoreError, match=words):
        decode(block)


@given(st.lists(st.tuples(st.integers(0, 30), st.integers(0, 5))))
def test_ranges_behave_as_a_set(runs):
    ranges, numbers = Ranges(), set()
    for first, more in runs:
        added = set(range(first, first + more + 1))
        assert ranges.add(first, first + more) == bool(added - numbers)
        numbers |= added
    assert {n for first, last in ranges.runs for n in range(first, last + 1)} == numbers
    assert all(last + 1 not in numbers for _, last in ranges.runs)


VALUE = st.none() | st.integers(0, 9)
ROW = st.tuples(st.integers(0, 2), st.integers(1, 25), st.integers(0, 30), VALUE, VALUE)


@given(st.lists(ROW, min_size=1, max_size=12))
def test_at_each_moment_each_quantity_comes_from_the_best_row_that_has_it(given_rows):
    names = ("_rank", "interval_ms", "time_ms", "power_w", "head_m")
    result = resolve(Rows(names, np.array(given_rows, float).T))
    best_first = sorted(given_rows, key=lambda row: row[:2])
    for moment in range(56):
        here = (result["time_ms"] <= moment) & (moment < result.end_ms)
        for place in (3, 4):
            offers = [r[place] for r in best_first if r[2] <= moment < r[2] + r[1]]
            found = result[names[place]][here]
            assert list(found[~np.isnan(found)]) == [v for v in offers if v is not None][:1]
