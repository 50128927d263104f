"""Rules from Python functions, which are tabulated."""

import inspect
import operator
from collections.abc import Callable, Iterable
from itertools import islice, product
from typing import Any, NoReturn, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ncca_prove.formats.rules.arrays import outside
from ncca_prove.formats.tables.input_order import Columns, named_columns, reading_order
from ncca_prove.formats.tables.options import Options
from ncca_prove.formats.tables.placement import settle_lattice, settle_order, stated_lattice
from ncca_prove.formats.tables.rows import whole_number
from ncca_prove.rules.flow import Flow, FlowByRows
from ncca_prove.rules.rule import Rule, TableRule, index_type
from ncca_prove.rules.states import States, listed
from ncca_prove.runtime.deadline import check_time
from ncca_prove.runtime.errors import InputError
from ncca_prove.space.lattice import Lattice

MAX_CALLS = 10**8
MAX_FLOW_STATES = 2_048
QUIET_CALLS = 500_000
"""Fewer show no progress bar."""

_MOST_PASSES = 64
_ENOUGH_CALLS = 2**12
_BATCH = 2**10
_MISFITS = (TypeError, IndexError, AttributeError, ValueError)
"""What a function raises when its argument has another shape than it expects."""

OnTuple: TypeAlias = Callable[[tuple[int, ...]], Any]


def rule_from_function(function: Callable[..., Any], options: Options) -> Rule:
    """The table of a function that takes the inputs one by one, as a tuple, or as an array."""
    if (states := options.states) is None:
        raise InputError("a function needs its states, as in states=2")
    signature = _signature(function)
    names = [name for name, p in signature.parameters.items() if p.default is p.empty]
    if len(names) < 2 and not stated_lattice(options):
        raise InputError('this function needs its lattice, as in lattice="hex"')
    lattice = settle_lattice(options, len(names), f"{len(names)} parameters")
    takes_each = _accepts(signature, lattice.arity)
    on_array = _on_array(function, signature, lattice)
    if not (takes_each or _accepts(signature, 1)):
        if on_array is None:
            raise InputError(
                f"the function must take the {lattice.arity} inputs of {lattice.name}, or one tuple"
            )
        table = _array_table(on_array, states, lattice, options)
    else:
        on_tuple = (lambda inputs: function(*inputs)) if takes_each else function
        try:
            table = _table(on_tuple, states, lattice.arity)
        except _MISFITS as misfit:
            if on_array is None or isinstance(misfit, InputError):
                raise
            try:
                table = _array_table(on_array, states, lattice, options)
            except _MISFITS as error:
                raise (error if isinstance(error, InputError) else misfit) from None
        else:
            if on_array and not takes_each and _differs(on_array, table, states, lattice):
                options.notes.append(
                    "the function was given a flat tuple, and gives other outputs on an array; "
                    "to be given an array, it must take (block, cell, time)"
                )
            table = table.transpose(_columns(names, lattice, options))
    return TableRule(
        lattice=lattice,
        states=states,
        table=np.ascontiguousarray(table),
        name=getattr(function, "__name__", "function"),
    )


def _columns(names: list[str], lattice: Lattice, options: Options) -> Columns:
    named = named_columns(names, lattice)
    columns = settle_order(options, lattice, is_defined=named == tuple(range(lattice.arity)))
    if named not in (None, columns):
        options.notes.append(
            f"the parameters' names suggest another order; for it, give order={','.join(names)!r}"
        )
    return columns


def _table(function: OnTuple, states: States, arity: int) -> NDArray[Any]:
    index = {state: i for i, state in enumerate(states)}

    def output_index(inputs: tuple[int, ...]) -> int:
        output = function(inputs)
        try:
            return index[output]
        except (KeyError, TypeError):
            raise outside(inputs, output, states) from None

    return _tabulated(output_index, states, arity, index_type(len(states)), states.__getitem__)


class _CellOrTime:
    """Stands for the arguments that CellPyLib passes, and that a rule must not depend on."""

    def _refuse(self, *others: object) -> NoReturn:
        raise InputError("the function uses its cell or the time, so it is not one rule for all")

    __eq__ = __lt__ = __le__ = __gt__ = __ge__ = __bool__ = __hash__ = __index__ = _refuse
    __getitem__ = __add__ = __radd__ = __sub__ = __mul__ = __mod__ = __and__ = _refuse


def _on_array(
    function: Callable[..., Any], signature: inspect.Signature, lattice: Lattice
) -> OnTuple | None:
    """The function on inputs in reading order. As in CellPyLib, other cells are masked."""
    order = reading_order(lattice)
    if not order or not (_accepts(signature, 1) or _accepts(signature, 3)):
        return None
    offsets = np.array([cell[-2::-1] for cell in lattice.neighbourhoods[0]])[np.argsort(order)]
    places = tuple((offsets - offsets.min(axis=0)).T)
    mask = np.ones(np.ptp(offsets, axis=0) + 1, bool)
    mask[places] = False
    others = () if _accepts(signature, 1) else (_CellOrTime(), _CellOrTime())

    def on_array(inputs: tuple[int, ...]) -> Any:
        block = np.zeros(mask.shape, np.int64 if max(map(abs, inputs)) < 2**15 else object)
        block[places] = inputs
        return function(np.ma.masked_array(block, mask) if mask.any() else block, *others)

    return on_array


def _array_table(
    on_array: OnTuple, states: States, lattice: Lattice, options: Options
) -> NDArray[Any]:
    table, rows = _table(on_array, states, lattice.arity), reading_order(lattice)
    if options.order is not None and settle_order(options, lattice) != rows:
        raise InputError("a function on an array gets its inputs row by row; give no other order")
    return table.transpose(rows)


def _differs(on_array: OnTuple, table: NDArray[Any], states: States, lattice: Lattice) -> bool:
    """Whether a function that took a flat tuple also takes an array, with other results."""
    entries = np.random.default_rng(0).integers(len(states), size=(32, lattice.arity))
    try:
        return lattice.dimension > 1 and any(
            states.index(operator.index(on_array(tuple(states[i] for i in entry))))
            != table[tuple(entry)]
            for entry in entries
        )
    except Exception:  # The function is the user's, and may never have been meant for an array.
        return False


def flow_from_function(function: Callable[..., Any], states: States) -> Flow:
    """ψ(g, x) for every pair. Nothing is taken from antisymmetry."""
    if len(states) > MAX_FLOW_STATES:
        raise InputError(f"a flow that is a function is limited to {MAX_FLOW_STATES:,} states")
    if not _accepts(_signature(function), 2):
        raise InputError("a flow takes two arguments: the cell's state, and its neighbour's")

    def gain(pair: tuple[int, ...]) -> int:
        amount = function(*pair)
        try:
            return whole_number(int(amount) if isinstance(amount, bool | np.bool_) else amount)
        except InputError as error:
            raise InputError(f"the flow at {listed(pair)}: {error.cause}") from None

    rows = _tabulated(gain, states, 2, np.dtype(object), int).tolist()
    return FlowByRows(
        {g: dict(zip(states, row, strict=True)) for g, row in zip(states, rows, strict=True)}
    )


def _tabulated(
    function: Callable[[tuple[int, ...]], int],
    states: States,
    arity: int,
    dtype: np.dtype[Any],
    meaning: Callable[[Any], int],
) -> NDArray[Any]:
    """Every entry is asked for again, in the opposite order, and those of a small table often."""
    entries = len(states) ** arity
    if entries > MAX_CALLS:
        raise InputError(
            f"the function has {entries:,} entries, more than the limit of {MAX_CALLS:,} calls"
        )

    def outputs(step: int, title: str) -> NDArray[Any]:
        table, values = (
            np.empty(entries, dtype),
            map(function, product(states[::step], repeat=arity)),
        )
        for start in _with_bar(range(0, entries, _BATCH), title):
            check_time()
            table[start : start + _BATCH] = list(islice(values, _BATCH))
        return table[::step].reshape((len(states),) * arity)

    first = outputs(1, "tabulating")
    for repeat in range(1, max(2, min(_MOST_PASSES, _ENOUGH_CALLS // entries))):
        if (differs := (again := outputs((-1) ** repeat, "calling again")) != first).any():
            entry = np.unravel_index(differs.argmax(), first.shape)
            raise InputError(
                f"the function is no rule: on {listed(states[i] for i in entry)} it gave "
                f"{meaning(first[entry])}, and when called again {meaning(again[entry])}"
            )
    return first


def _with_bar(starts: range, title: str) -> Iterable[int]:
    """Functions come from Python alone, so no command line is there to show the progress."""
    if starts.stop < QUIET_CALLS:
        return starts
    from rich.console import Console
    from rich.progress import track

    console = Console(stderr=True)
    is_seen = console.is_terminal or console.is_jupyter
    return track(starts, title, console=console, transient=True) if is_seen else starts


def _signature(function: Callable[..., Any]) -> inspect.Signature:
    try:
        return inspect.signature(function)
    except (TypeError, ValueError):
        return inspect.signature(lambda inputs: None)


def _accepts(signature: inspect.Signature, count: int) -> bool:
    try:
        signature.bind(*range(count))
    except TypeError:
        return False
    return True
