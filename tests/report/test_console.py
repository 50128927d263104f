"""Lines break anywhere but inside a number."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st
from rich.text import Text

from ncca_prove.report.document import Document, Facts
from ncca_prove.report.text.console import indented, plain_text, text
from ncca_prove.report.text.writer import terminal

NUMBER = re.compile(r"[-−]?\d+(?:/\d+)?")
LAYOUTS = [
    text,
    str,
    lambda words: Text.assemble(("lead ", "bold"), words),
    lambda words: indented(text(words), 6),
    lambda words: terminal(Document("", Facts([("label", words)]))),
]


@given(
    st.lists(st.integers(-99, 99) | st.fractions(-9, 9, max_denominator=9), min_size=20),
    st.sampled_from([",", ";", ")(", "→", "\xa0x\xa0"]),
    st.integers(20, 80),
    st.sampled_from(LAYOUTS),
)
def test_a_long_list_keeps_every_number_whole(numbers, between, width, layout):
    shown = plain_text(layout(between.join(map(str, numbers))), width)
    assert NUMBER.findall(shown) == list(map(str, numbers))
    assert max(map(len, shown.splitlines())) <= width


def test_a_list_breaks_after_its_commas():
    assert plain_text(text("10,-1,x2,-1,10"), 7).splitlines() == ["10,-1,", "x2,-1,", "10"]


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("number", [f"{7**60:,}", str(-(7**60)), f"1/{7**60}"])
def test_a_number_wider_than_the_line_runs_past_its_end(layout, number):
    words = plain_text(layout(f"there are {number} rules, or {number}."), 30).split()
    assert words[-6:] == ["there", "are", number, "rules,", "or", f"{number}."]
