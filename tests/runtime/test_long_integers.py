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


@pytest.mark.slow
def test_in_a_report(tmp_path):
    formula = f"next = c*c*c*c*c if c == {BIG} else c"
    result = verify(formula, states="integers", latex=tmp_path / "a.tex")
    assert result.witness.change == BIG**5 - BIG
    for report in (str(result), result.to_latex(), result._repr_html_()):
        assert report.count("0") > 4_995
