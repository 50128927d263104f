"""Rules from numpy arrays and `.npy` files."""

import math
import os
import warnings
from fractions import Fraction
from pathlib import Path
from tokenize import TokenError
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ncca_prove.formats.files import PathLike, opened
from ncca_prove.formats.tables.options import Options
from ncca_prove.formats.tables.placement import settle_lattice, settle_order
from ncca_prove.formats.tables.probabilities import chance_rule
from ncca_prove.rules.chances import check_chance_inputs
from ncca_prove.rules.orbit_rows import labelled
from ncca_prove.rules.rule import Rule, TableRule, index_type
from ncca_prove.rules.states import States, brief_states, listed
from ncca_prove.runtime.errors import InputError, quoted
from ncca_prove.runtime.limits import MAX_DENSE_ENTRIES

MAX_ARRAY_BYTES = MAX_DENSE_ENTRIES


def rule_from_npy(path: PathLike, options: Options) -> Rule:
    """The rule whose table is in a `.npy` file."""
    return rule_from_array(_read_array(path), options, Path(path).stem)


def _read_array(path: PathLike) -> NDArray[Any]:
    """The numbers in a `.npy` file. Its header is checked before anything is allocated."""
    with opened(path) as stream, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            if np.lib.format.read_magic(stream) == (1, 0):
                shape, by_columns, dtype = np.lib.format.read_array_header_1_0(stream)
            else:
                start = stream.tell()
                if int.from_bytes(stream.read(4), "little") > 2**16:
                    raise ValueError("the header is too long")
                stream.seek(start)
                shape, by_columns, dtype = np.lib.format.read_array_header_2_0(stream)
        except (ValueError, TypeError, LookupError, SyntaxError, TokenError, RecursionError):
            raise InputError("this is not a .npy file, or its header is damaged") from None
        _check_layout(shape, dtype)
        count = math.prod(shape)
        if count * dtype.itemsize > MAX_ARRAY_BYTES:
            raise InputError(f"the array is larger than the limit of {MAX_ARRAY_BYTES >> 30} GiB")
        present = os.fstat(stream.fileno()).st_size - stream.tell()
        if present != count * dtype.itemsize:
            raise InputError(
                f"the header promises {count * dtype.itemsize:,} bytes, but {present:,} follow it"
            )
        return np.fromfile(stream, dtype, count).reshape(shape, order="F" if by_columns else "C")


def rule_from_array(array: NDArray[Any], options: Options, name: str = "array") -> Rule:
    """The rule on the states 0 to k − 1 with this table."""
    _check_layout(array.shape, array.dtype)
    lattice = settle_lattice(options, array.ndim, f"{array.ndim} axes")
    if array.ndim != lattice.arity:
        raise InputError(
            f"the array has {array.ndim} axes, but {lattice.name} has {lattice.arity} inputs"
        )
    states = tuple(range(len(array)))
    if len(states) == 2 and array.dtype.kind == "f" and ((array > 0) & (array < 1)).any():
        check_chance_inputs(array.ndim)
        if ((array >= 0) & (array <= 1)).all():
            chances = np.array([Fraction(str(p)) for p in array.flat]).reshape(array.shape)
            rule = chance_rule(chances.transpose(settle_order(options, lattice)), lattice)
            return labelled(rule, name=name)
    is_inside = array.max() < len(states) and (array.dtype.kind in "ub" or array.min() >= 0)
    if not is_inside or (array.dtype.kind == "f" and (array != array.round()).any()):
        inside = (array >= 0) & (array < len(states)) & (array == array.round())
        entry = np.unravel_index(inside.argmin(), array.shape)
        raise outside(entry, array[entry].item(), states)
    table = array.transpose(settle_order(options, lattice))
    table = np.ascontiguousarray(table, index_type(len(states)))
    return TableRule(lattice=lattice, states=states, table=table, name=name)


def _check_layout(shape: tuple[int, ...], dtype: np.dtype[Any]) -> None:
    if dtype.kind not in "biuf":
        raise InputError(f"the array must hold integers, not {quoted(str(dtype))}")
    if not 2 <= len(shape) <= 32 or len(set(shape)) > 1 or shape[0] < 1:
        raise InputError(
            f"the array has the shape {quoted(shape)}; it needs one axis for each input, "
            "each as long as the number of states"
        )


def outside(inputs: Any, output: object, states: States) -> InputError:
    """For an entry whose output is no state."""
    return InputError(
        f"the inputs {listed(inputs)} have the output {quoted(output)}, "
        f"which is outside the state set {brief_states(states)}"
    )
