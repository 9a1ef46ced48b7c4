import attrs
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from groundrules.domain.events.packing import pack, unpack, unpack_whole


@pytest.mark.parametrize(
    ("values", "bytes_each"),
    [
        ([0, 65_534], 2),
        ([65_536], 4),
        ([12.34, 655.34], 2),
        ([655.36], 4),
        ([1.2345], 2),
        ([1.234567], 4),
        ([2**32 - 2], 4),
        ([2**32], 8),
        ([42_949_672.97], 8),
        ([1.2345678], 8),
        ([-1, 5], 8),
        ([-0.5], 8),
        ([1, np.nan], 8),
        ([1] * 8 + [1 / 3], 8),  # the odd one is beyond the sample
        ([1] * 8 + [0.25], 2),
        ([], 8),
    ],
)
def test_a_column_is_as_small_as_its_values_allow_and_exact(values, bytes_each):
    packed = pack(np.array(values, dtype=float))
    assert len(packed.data) == bytes_each * len(values)
    assert np.array_equal(unpack(packed), values, equal_nan=True)


@given(st.lists(st.floats() | st.integers(0, 2**33).map(lambda cents: cents / 100), max_size=12))
def test_any_column_comes_back_the_same(values):
    assert np.array_equal(unpack(pack(np.array(values, dtype=float))), values, equal_nan=True)


def test_whole_numbers_come_back_whole():
    assert unpack_whole(pack(np.array([0, 7, 70_000]))).tolist() == [0, 7, 70_000]


def test_a_column_of_an_unknown_type_is_refused():
    with pytest.raises(ValueError, match="no type of packed column"):
        unpack(attrs.evolve(pack(np.array([1.0])), type="<i2"))
