"""Text that must not be misread into "proved", and files that must not be lost."""

import pytest

from ncca_prove import InputError, Undecided, check
from tests.helpers.support import cli

LEAD = "For a permutation-symmetric hexagonal rule we have\n"
TRUE = r"\delta(x,q,q,q,q,q,q) + 6\delta(q,x,q,q,q,q,q) = x + 6q"
FALSE = TRUE.replace("6q", "5q")


def checked(tmp_path, body, **options):
    (draft := tmp_path / "draft.tex").write_text(LEAD + body)
    return check(draft, **options)


@pytest.mark.parametrize(
    "more",
    [
        f"Also ${FALSE}$.",
        r"Also $\delta(x,q,q,q,q,q,q) > x$.",
        r"Also $\delta(x,q,q,q,q,q,q)$ equals $2x$.",
        r"Also \[ \int \delta(x,q,q,q,q,q,q) = 1 \]",
    ],
)
def test_the_whole_is_not_proved_while_a_statement_is_unread(tmp_path, more):
    assert checked(tmp_path, rf"\[ {TRUE} \]").verdict == "proved"
    assert checked(tmp_path, rf"\[ {TRUE} \] {more}").verdict != "proved"


@pytest.mark.parametrize("end", ["+ 0,5", "+ 0{,}5", "+ 0,000,001"])
def test_a_comma_in_a_number_does_not_end_the_equation(tmp_path, end):
    result = checked(tmp_path, rf"\[ {TRUE} {end} \]")
    assert "proved" not in [result.verdict, *(claim.verdict for claim in result.claims)]


@pytest.mark.parametrize("comment", ["% NCCA: skip", "%ncca: SKIP", "%% Ncca-Prove : Skip"])
def test_a_comment_in_upper_case_is_obeyed(tmp_path, comment):
    result = checked(tmp_path, f"\\[ {TRUE} \\]\n{comment}\n\\[ {FALSE} \\]")
    assert (result.verdict, len(result.claims), len(result.skipped)) == ("proved", 1, 1)


def test_an_unknown_comment_is_an_error(tmp_path):
    with pytest.raises(InputError, match=":2: unknown order 'skipp'"):
        checked(tmp_path, f"% NCCA: skipp\n\\[ {TRUE} \\]")


@pytest.mark.parametrize("option", ["--latex", "--lean", "--certificate"])
def test_an_output_never_overwrites_a_file_that_is_input(tmp_path, option):
    (section := tmp_path / "sec.tex").write_text("Mine.")
    (draft := tmp_path / "draft.tex").write_text(rf"{LEAD} \[ {TRUE} \] \input{{sec}}")
    outcome = cli("check", draft, option, section)
    assert (outcome.code, section.read_text()) == (2, "Mine.")


def test_reading_stops_at_the_time_limit(tmp_path, monkeypatch):
    """The clock ticks once for each look at it, so few looks mean an early stop."""
    ticks = iter(range(10**6))
    monkeypatch.setattr("ncca_prove.runtime.deadline.time.monotonic", lambda: next(ticks))
    with pytest.raises(Undecided, match="time limit"):
        checked(tmp_path, f"and \\[ {TRUE} \\]\n" * 1000, timeout=50)
    assert next(ticks) < 200
