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


def test_an_input_file_is_read_in_place_with_its_own_lines(tmp_path):
    (tmp_path / "parts").mkdir()
    (tmp_path / "parts" / "one.tex").write_text(f"\n\nThus ${FALSE}$.")
    (claim,) = checked(tmp_path, r"\include{parts/one}").claims
    assert (claim.verdict, claim.line, claim.name) == ("refuted", 3, "line 3 of one.tex")


@pytest.mark.parametrize("name", ["../outside", "link", "missing"])
def test_a_file_outside_the_folder_is_not_read(tmp_path, name):
    (folder := tmp_path / "paper").mkdir()
    (tmp_path / "outside.tex").write_text(f"${FALSE}$")
    (folder / "link.tex").symlink_to(tmp_path / "outside.tex")
    result = checked(folder, rf"\[ {TRUE} \] \input{{{name}}}")
    assert (result.verdict, len(result.claims)) == ("undecided", 1)
    assert name in result.skipped[0].reason


def test_a_file_that_inputs_itself_is_refused(tmp_path):
    (tmp_path / "loop.tex").write_text("\n\\input{draft}")
    with pytest.raises(InputError, match=r"loop\.tex:2: the file 'draft' inputs itself"):
        checked(tmp_path, r"\input{loop}")


@pytest.mark.parametrize(
    ("comment", "claim", "verdicts"),
    [
        ("states 0,1", "f(1,0,0) f(0,0,1) = 0", ["proved"]),
        ("states 0,1,2", "f(2,0,0) f(0,0,2) = 0", ["refuted"]),
        ("about rule 184", "f(1,0,0) = 1", ["proved"]),
        ("about all rules", "f(1,0,0) = 1", ["refuted"]),
        ("assume", "f(x,0,0) = x$. Then $f(0,x,0) + f(0,0,x) = 0", ["proved"]),
    ],
)
def test_comments_correct_the_guesses(comment, claim, verdicts):
    text = f"\\documentclass{{article}}\n% ncca: {comment}\nWe have ${claim}$."
    assert [each.verdict for each in check(text=text).claims] == verdicts


def test_a_note_typesets_a_plain_formula_and_keeps_any_other_as_text(tmp_path):
    body = r"$\delta(x_1,\dots,x_1) = x_1$ and $\delta(x,q,q,q,q,q,q) = \write18{x}_a_b$"
    note = checked(tmp_path, body).to_latex()
    assert r"\delta (x_1,\dots ,x_1)" in note
    assert r"\write" not in note.replace(r"\textbackslash", "")
