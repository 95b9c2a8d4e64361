"""Describes a fit to the library, and holds its result."""

from __future__ import annotations

import math
import os
from collections.abc import Iterable, Mapping, Sequence
from fnmatch import fnmatchcase

import numpy as np

from . import _core
from ._compiled import read_file
from ._messages import UsageError, deliver, take_messages
from ._request import Request, interruptibly, read_names, read_threads, read_values
from ._results import ByName, list_names

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Union

    from numpy.typing import NDArray

    from ._request import Array, Names, Option

    Table = Union[str, os.PathLike[str], Mapping[str, object]]
    Bounds = Union[None, str, Sequence[Union[float, str, None]]]
    Noise = Union[str, tuple[str, float]]

# In the order of stiffc_noise and stiffc_mark in engine/stiffc_fit.h.
NOISES = ("absolute", "proportional", "log")
MARKS = ("determined", "on a bound", "not identifiable")


class Fit(ByName[float]):
    """The result of a fit. `fit["k"]` is the estimate of k, and `solve(set=fit)` uses them all.

    Attributes:
        std_error: The standard error of each estimate.
        interval: Its 95% interval, which comes from the profile likelihood if that was asked for.
        status: Whether it is "determined", "on a bound" or "not identifiable".
        profile: If asked for, the values along its profile likelihood, and the objective at each.
        correlations: Their matrix, in the order of `list(fit)`.
        measurements: Arrays with an entry for each measurement: "experiment", "observable", "t",
            "measured", "fitted", "sigma", and "residual", which is in units of sigma.
        rss, chi2: The sum of the squared residuals, plain and in units of sigma.
        nllh: The negative logarithm of the likelihood. `objective` adds that of any priors.
        aic, bic, dof: The information criteria, and the degrees of freedom.
        converged: Whether the search did.
        start_objectives, start_values: Where each start ended, with the best first.
        hits: How many starts ended within 0.1 of the best objective.
        summary: The lines that `stiffc fit` prints after its table.
    """

    def __init__(self, found: _core.FitResult) -> None:
        self._places = {}
        self._values: list[float] = []
        self.std_error: dict[str, float] = {}
        self.interval: dict[str, tuple[float, float]] = {}
        self.status: dict[str, str] = {}
        self.profile: dict[str, tuple[Array, Array]] = {}
        for name, value, std_error, low, high, mark, points, objectives in found["estimates"]:
            self._places[name] = len(self._values)
            self._values.append(value)
            self.std_error[name], self.interval[name] = std_error, (low, high)
            self.status[name] = MARKS[mark]
            if points:
                self.profile[name] = np.frombuffer(points), np.frombuffer(objectives)

        experiments, observables, numbers = found["measurements"]
        self.measurements: dict[str, NDArray[Any]] = {
            "experiment": np.array(experiments),
            "observable": np.array(observables),
            **{heading: np.frombuffer(column) for heading, column in numbers.items()},
        }
        count = len(self)
        self.correlations: Array = np.frombuffer(found["correlations"]).reshape(count, count)
        self.start_objectives: Array = np.frombuffer(found["start_objectives"])
        starts = len(self.start_objectives)
        self.start_values: Array = np.frombuffer(found["start_values"]).reshape(starts, count)
        self.rss, self.chi2 = found["rss"], found["chi2"]
        self.nllh, self.objective = found["nllh"], found["objective"]
        self.aic, self.bic, self.dof = found["aic"], found["bic"], found["dof"]
        self.converged, self.hits = found["converged"], found["hits"]
        self.summary = found["summary"]

    def __getitem__(self, name: str) -> float:
        return self._values[self._place(name)]

    def __repr__(self) -> str:
        shown = [f"{name} = {self[name]:.4g} +- {self.std_error[name]:.2g}" for name in self]
        return f"<stiffc.Fit, nllh = {self.nllh:.6g}: {list_names(shown)}>"


def fit(
    problem: str | os.PathLike[str],
    *,
    starts: int = 1,
    seed: int = 1,
    threads: int | None = None,
    profile: bool = False,
    evaluate: bool = False,
    set: Mapping[str, float] | None = None,
    **options: Option,
) -> Fit:
    """Fits a PEtab problem, given its YAML file. `set` replaces nominal values.

    The other arguments are as for `Model.fit`.
    """
    handle = Request(options, read_values(set)).new_handle()
    begin_fit(handle, starts, seed, threads)
    path = os.fsencode(problem)
    status = interruptibly(handle, lambda handle: _core.fit_load_petab(handle, path))
    deliver(status, take_messages(handle))
    return run_fit(handle, profile, evaluate)


def begin_fit(handle: _core.Handle, starts: int, seed: int, threads: int | None) -> None:
    deliver(_core.fit_begin(handle, starts, seed, read_threads(threads)), take_messages(handle))


def run_fit(handle: _core.Handle, profile: bool, evaluate: bool) -> Fit:
    if profile and evaluate:
        raise UsageError("a profile follows a search, so it does not go with evaluate")
    task = 0 if evaluate else 2 if profile else 1
    status, found = interruptibly(handle, lambda handle: _core.fit_run(handle, task))
    deliver(status, take_messages(handle))
    assert found
    return Fit(found)


def read_bounds(name: str, bounds: Bounds) -> tuple[float, float, bool]:
    """The two bounds, and whether the scale is logarithmic."""
    items = [] if bounds is None else np.array(bounds, object).ravel().tolist()
    is_log = items[-1:] == ["log"]
    ends = items[: len(items) - is_log] or [None, None]
    if len(ends) != 2 or any(isinstance(end, str) for end in ends):
        raise UsageError(
            f"'{name}' takes (low, high), (low, high, 'log'), 'log' or None, not {bounds!r};"
            " set gives the start"
        )
    low, high = ends
    return -math.inf if low is None else low, math.inf if high is None else high, is_log


def add_estimates(
    handle: _core.Handle,
    estimate: Names | Mapping[str, Bounds],
    separate: Names,
    parameters: Iterable[str],
) -> None:
    wanted = estimate if isinstance(estimate, Mapping) else dict.fromkeys(read_names(estimate))
    bounds = {
        name: read_bounds(pattern, wanted[pattern])
        for pattern in wanted
        for name in [each for each in parameters if fnmatchcase(each, pattern)] or [pattern]
    }
    apart: list[str] = []
    for pattern in read_names(separate):
        names = [name for name in bounds if fnmatchcase(plain_name(name), plain_name(pattern))]
        if not names:
            raise UsageError(f"separate has '{pattern}', which estimate does not")
        apart += names
    for name, (low, high, is_log) in bounds.items():
        _core.fit_estimate(handle, name, low, high, is_log, name in apart)


def plain_name(name: str) -> str:
    return name.removesuffix("(0)")


def add_noise(handle: _core.Handle, noise: Noise | Mapping[str, Noise]) -> None:
    wishes: Iterable[tuple[str | None, Noise]]
    wishes = noise.items() if isinstance(noise, Mapping) else [(None, noise)]
    for column, wish in wishes:
        kind, level = (wish, 0.0) if isinstance(wish, str) else wish
        if kind not in NOISES:
            raise UsageError(
                f"noise is one of {', '.join(NOISES)}, perhaps with a known level, as in"
                f" ('absolute', 0.5); not {wish!r}"
            )
        _core.fit_set_noise(handle, column, NOISES.index(kind), level)


def add_data(handle: _core.Handle, data: Table | Sequence[Table]) -> None:
    tables = data if isinstance(data, (list, tuple)) else [data]
    for number, table in enumerate(tables, 1):
        if isinstance(table, (str, os.PathLike)):
            name, text = os.fsencode(table), read_file(table)
        else:
            name, text = b"data%d" % number if len(tables) > 1 else b"data", table_text(table)
        deliver(_core.fit_add_data(handle, name, text), take_messages(handle))


def table_text(table: Any) -> bytes:
    """The table as CSV. It then means just what a file would, and may have words for labels."""
    headings = getattr(getattr(table, "dtype", None), "names", None)
    if not headings and not hasattr(table, "keys"):
        raise UsageError("data must be a path, a mapping from names to arrays, or a list of those")
    columns = {heading: column_of(table[heading]) for heading in headings or table.keys()}
    lengths = {column.shape for column in columns.values() if column.ndim}
    if len(lengths) != 1 or len(min(lengths)) != 1:
        shapes = list_names([f"{name} has {column.shape}" for name, column in columns.items()])
        raise UsageError(f"the columns of the data must be lists of one length, but {shapes}")
    cells = [column.tolist() for column in np.broadcast_arrays(*columns.values())]
    return "\n".join(",".join(map(cell_text, row)) for row in (columns, *zip(*cells))).encode()


def column_of(values: Any) -> Any:
    """A masked entry becomes a missing one."""
    column = np.asarray(values)
    mask = getattr(values, "mask", None)
    return np.where(mask, np.array(None), column) if isinstance(mask, np.ndarray) else column


def cell_text(cell: object) -> str:
    if isinstance(cell, str):
        return '"' + " ".join(cell.splitlines()).replace('"', '""') + '"'
    # The second is how pandas prints a missing value.
    return "NA" if cell is None or str(cell) in ("nan", "<NA>") else str(cell)
