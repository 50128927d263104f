"""Values of over 4,300 digits are printed in Python as on the command line."""

import sys

import pytest

from ncca_prove import InputError, load_rule, verify

BIG = 10**999


@pytest.fixture(autouse=True)
def pythons_own_limit():
    earlier = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(4_300)
    yield
    left = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(earlier)
    assert left == 4_300


@pytest.mark.parametrize("read", [load_rule, verify])
def test_in_a_message(read):
    with pytest.raises(InputError, match=r"give 10{4995}, which is not a state"):
        read("next = c*c*c*c*c", states=[0, BIG])
