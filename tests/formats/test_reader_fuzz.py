"""Whatever a reader is given, it returns a sound object or an InputError."""

import io
import re
import tomllib
import zipfile
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ncca_prove import InputError, load_lattice, load_rule
from ncca_prove.formats.documents import Document, load_toml
from ncca_prove.formats.reading.partial_tables import load_rows
from tests.helpers.reading import SAMPLES, saved
from tests.helpers.support import PROOFS

NUMBERS = [*"01234", "-1", "16", "255", "257", "1.0", "1e9", "9" * 30, "0x1", "nan", "true", "null"]
SIGNS = [*"[]{}(),;:=#@.\"'\\-|\t\n\r\0 ", "", '"""', "[[", "]]", "\ufeff", "δ", "²", "\x85"]
WORDS = [
    *("lattice", "symmetry", "states", "quiescent", "default", "flow", "table", "format", "name"),
    *("cells", "neighbours", "centre", "dimension", "basis", "position", "symmetries", "next"),
    *("hex", "tri", "moore", "line:2", "none", "rotation", "permutation", "index", "notes", "C"),
    *("var", "a", "b", "permute", "rotate4", "Moore", "hexagonal", "triangularVonNeumann"),
    *("n_states", "num_nodes", "@TABLE", "@TREE", "@NCCA", "triangles", "split", "numbers"),
]
PIECES = st.sampled_from([NUMBERS, SIGNS, WORDS]).flatmap(st.sampled_from)
EXAMPLES = settings(max_examples=2 * settings().max_examples)


@st.composite
def mutants(draw, text):
    """The text with a few of its words or lines replaced, added, dropped or repeated."""
    for _ in range(draw(st.integers(1, 3))):
        parts = re.findall(draw(st.sampled_from([r"\w+|\W", r"\w+|\W", r".*\n?"])), text) or [""]
        # Headers are at either end, and matter most.
        i = draw(st.integers(-min(60, len(parts)), len(parts) - 1)) % len(parts)
        piece = draw(PIECES | st.sampled_from(parts[:80]))
        parts[i] = draw(st.sampled_from([piece, piece, piece + parts[i], ""]))
        text = "".join(parts)
    return text


def try_rule(source, **options):
    try:
        rule = load_rule(source, **options)
    except InputError as error:
        assert len(error.cause) < 1_000
        return error
    for state in (rule.states[0], rule.states[-1]):
        assert rule([state] * rule.lattice.arity) in rule.states
    return None


LATTICES = [SAMPLES / "lattice.toml", PROOFS / "lattices" / "kagome.toml"]
DOCUMENTS = ["flow.toml", "table.toml", "table.json"]
GOLLY = ["Traffic.rule", "Split.rule", "Spill.table", "Shift.tree"]
TEXTS = {name: (SAMPLES / name).read_text() for name in [*DOCUMENTS, *GOLLY]}
TEXTS["compass.csv"] = (PROOFS / "rules" / "square-traffic.csv").read_text()
TEXTS["indexed.tsv"] = (
    "Title\n\ta\tcell\tnext (lattice line:2 with symmetry none)\tnotes\n"
    + "".join(f"{i}\t{i // 2}\t{i % 2}.0\t{i // 2}\n" for i in range(4))
)
TEXTS["Origin.rule"] = (
    "@TABLE\nn_states:3\nneighborhood:vonNeumann\nsymmetries:none\n002001\n@NCCA\nformat = 1\n"
    'triangles = "checkerboard"\nlattice = "tri"\nstates = [4, -1]\nnumbers = [0, 1]\n'
)


@pytest.mark.parametrize("name", TEXTS)
@EXAMPLES
@given(data=st.data())
def test_rule_files(name, tmp_path, data):
    path = saved(tmp_path / name, data.draw(mutants(TEXTS[name])))
    lattice = data.draw(st.sampled_from([None, None, None, "tri", "hex", "line:3"]))
    if error := try_rule(path, lattice=lattice):
        assert error.file is not None
    with suppress(InputError):
        load_rows(path, load_lattice("tri"), (0, 1))


@EXAMPLES
@given(st.sampled_from(LATTICES).flatmap(lambda path: mutants(path.read_text())))
def test_lattice_files(tmp_path, text):
    with suppress(InputError):
        lattice = load_lattice(saved(tmp_path / "l.toml", text))
        for site in range(lattice.sites):
            assert len(set(lattice.inputs(lattice.origin(site)))) == lattice.arity


@EXAMPLES
@given(st.sampled_from(["flow.toml", "table.toml"]).flatmap(lambda name: mutants(TEXTS[name])))
def test_the_quick_way_through_toml_agrees_with_tomllib(text):
    try:
        expected = tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        with pytest.raises(InputError):
            load_toml(text, "x")
    else:
        assert repr(load_toml(text, "x")) == repr(expected)
        assert all(Document(expected, text).line(key) for key in expected)


@EXAMPLES
@given(st.sampled_from(["r", "r.csv", "r.json", "r.npy", "r.rule", "r.xlsx"]), st.binary())
def test_any_bytes(tmp_path, name, content):
    try_rule(saved(tmp_path / name, content))


@EXAMPLES
@given(mutants("{'descr': '|u1', 'fortran_order': False, 'shape': (2, 2, 2, 2), }"))
def test_npy_headers(tmp_path, header):
    start = b"\x93NUMPY\1\0" + len(header.encode()).to_bytes(2, "little")
    try_rule(saved(tmp_path / "r.npy", start + header.encode() + bytes(16)))


@given(st.data())
def test_workbook_parts(tmp_path, data):
    content = io.BytesIO()
    with zipfile.ZipFile(SAMPLES / "table.xlsx") as old, zipfile.ZipFile(content, "w") as new:
        victim = data.draw(st.sampled_from([n for n in old.namelist() if "theme" not in n]))
        for name in old.namelist():
            part = old.read(name).decode()
            new.writestr(name, data.draw(mutants(part)) if name == victim else part)
    try_rule(saved(tmp_path / "r.xlsx", content.getvalue()))


@EXAMPLES
@given(st.lists(st.sampled_from([*"BS/0123489HVWCaceomp-_=:T+ ", "MAP", "LE", "AAAAAA", "²"])))
def test_rule_strings(pieces):
    try_rule("".join(pieces))


VALUES = st.recursive(
    st.integers(-1, 4) | st.floats() | st.booleans() | st.none() | st.sampled_from(WORDS),
    lambda inner: (
        st.lists(inner, max_size=4)
        | st.tuples(inner, inner)
        | st.dictionaries(st.sampled_from(WORDS) | st.integers(0, 1), inner, max_size=3)
    ),
    max_leaves=8,
)


@EXAMPLES
@given(st.data())
def test_python_data(data):
    rule = tomllib.loads(TEXTS[data.draw(st.sampled_from(["flow.toml", "table.toml"]))])
    rule["lattice"] = tomllib.loads(LATTICES[0].read_text()) | {"centre": 0, "basis": [[1]]}
    rule["symmetry"], holder = "dihedral", rule
    while True:
        keys = list(holder) if isinstance(holder, dict) else range(len(holder))
        key = data.draw(st.sampled_from(keys))
        if not isinstance(holder[key], dict | list) or data.draw(st.integers(0, 3)) == 3:
            break
        holder = holder[key]
    holder[key] = data.draw(VALUES)
    try_rule(rule)
