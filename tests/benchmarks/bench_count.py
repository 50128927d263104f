"""Counting against general solvers and a ready model counter, and whole commands."""

import multiprocessing
import tempfile
import time

from ncca_prove import count, find
from ncca_prove.counting.census import count_rules
from ncca_prove.counting.question import Question
from ncca_prove.counting.system import build_system
from ncca_prove.counting.tally import Tally
from tests.benchmarks.harness import Measurement, against_import, import_seconds, python, seconds
from tests.helpers.systems import constraints_of, system_of
from tests.judges.enumeration import cp_sat_counter, ganak_counter, z3_counter
from tests.judges.known_counts import QUICK, SLOW

PATIENCE = 20
"""Seconds for another solver. If it needs more, the ratio shown is a lower bound."""
KNOWN = {row[:3]: row[3] for row in QUICK + SLOW}


def headlines():
    # Compile the searches, or load them.
    count("line:3", 2), count("line:3", 5), count("line:3", 2, reversible=True)
    for command, at_most in [
        ("line:3 --states 6", 15),
        ("line:3 --states 7 --reversible", 100),
        ("moore --states 2", None),
    ]:
        yield against_import(f"`count {command}`", ["count", *command.split()], at_most)
    taken = seconds(lambda: python("-m", "ncca_prove", "count", "line:3", "--states", 7), 1)
    detail = f"{taken:.0f} s / 600 s; the import takes {import_seconds():.2f} s"
    yield Measurement("`count line:3 --states 7`", taken / 600, "ten minutes", detail, at_most=1)


def others():
    for case in [("square", "none", 3), ("line:3", "none", 4)]:
        yield from against_listing(case)
    for case in [("line:3", "none", 4), ("line:6", "none", 2), ("hex", "none", 2)]:
        yield against_ganak(case)
    yield against_ganak(("square", "none", 3))
    for case in [("square", "rotation", 7), ("line:6", "none", 2)]:
        yield against_import(f"`count {title(case)}`", ["count", *title(case).split()], at_most=30)
    for command in ("square --states 4 --reversible", "tri --states 5"):
        yield against_import(f"`count {command}`", ["count", *command.split()])
    yield from slow_counts()
    yield from growth()


def title(case):
    lattice, symmetry, states = case
    return f"{lattice} --states {states}" + f" --symmetry {symmetry}" * (symmetry != "none")


def checked(case, found):
    if found != KNOWN[case]:
        raise RuntimeError(f"{title(case)}: expected {KNOWN[case]:,}, found {found}")


def ours(case):
    """From the constraints to the count, with an empty cache each time."""
    system = system_of(*case)
    return seconds(
        lambda: checked(case, count_rules(Question(system), Tally.starting(system.whole))), 9
    )


def theirs(case, counter, **options):
    """The same span for another solver, in a process of its own so that it can be stopped."""
    context = multiprocessing.get_context("spawn")
    answers, pipe = context.Pipe(duplex=False)
    arguments = pipe, counter, constraints_of(system_of(*case)), options
    (process := context.Process(target=solve, args=arguments)).start()
    pipe.close()
    try:
        answers.recv()
        if not answers.poll(PATIENCE):
            return PATIENCE
        found, taken = answers.recv()
    finally:
        process.kill()
        process.join()
    checked(case, found)
    return taken


def solve(pipe, counter, constraints, options):
    work = counter(*constraints, **options)
    pipe.send("ready")
    start = time.perf_counter()
    pipe.send((work(), time.perf_counter() - start))


def spelled(taken):
    return f"stopped at {PATIENCE} s" if taken == PATIENCE else f"{taken:.2f} s"


def against_listing(case):
    own, z3, cp_sat = ours(case), theirs(case, z3_counter), theirs(case, cp_sat_counter)
    yield Measurement(
        f"The faster of z3 and CP-SAT listing `{title(case)}`",
        min(z3, cp_sat) / own,
        "our search",
        f"z3 {spelled(z3)}, CP-SAT {spelled(cp_sat)} / {own * 1e3:.1f} ms",
        at_least=100,
    )
    # Not its default, but far better at listing.
    tuned = theirs(case, cp_sat_counter, linearization_level=0)
    yield Measurement(
        "The same, CP-SAT with its linear relaxation turned off",
        tuned / own,
        "our search",
        f"{spelled(tuned)} / {own * 1e3:.1f} ms",
    )


def against_ganak(case):
    own, ganak = ours(case), theirs(case, ganak_counter)
    detail = f"{spelled(ganak)} / {own * 1e3:.1f} ms"
    return Measurement(f"Ganak counting `{title(case)}`", ganak / own, "our search", detail)


def slow_counts():
    def taken(case, jobs=1):
        lattice, symmetry, states = case
        return seconds(
            lambda: checked(case, count(lattice, states, symmetry=symmetry, jobs=jobs).count), 1
        )

    yardstick, times = import_seconds(), {row[:3]: taken(row[:3]) for row in SLOW}
    for case, alone in times.items():
        detail = f"{KNOWN[case]:,} rules, {alone:.1f} s / {yardstick:.2f} s"
        name = f"`count {title(case)}`, start-up aside"
        yield Measurement(name, alone / yardstick, "the import", detail)
    moore = "moore", "none", 2
    shared = taken(moore, jobs=2)
    detail = f"{shared:.1f} s / {times[moore]:.1f} s"
    yield Measurement("The Moore count with `--jobs 2`", shared / times[moore], "one job", detail)


def growth():
    """Ten times the table, and ten times the rules written."""
    spaces = [system_of("tri", "rotation", states).space for states in (10, 18)]
    small, large = (seconds(lambda space=space: build_system(space)) for space in spaces)
    entries = [f"{space.symmetry.orbit_count(len(space.states)):,}" for space in spaces]
    name = f"The constraints for a triangular table of {entries[1]} entries"
    yield Measurement(
        name, large / small, f"{entries[0]} entries", f"{large:.2f} s / {small:.2f} s"
    )
    few, many = (seconds(lambda limit=limit: write_rules(limit), 1) for limit in (1_000, 10_000))
    detail = f"{many:.1f} s / {few:.1f} s"
    yield Measurement("`find` writing 10,000 files", many / few, "1,000 files", detail)


def write_rules(limit):
    with tempfile.TemporaryDirectory() as folder:
        find("line:3", 4, limit=limit, output=folder)
