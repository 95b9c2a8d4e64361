"""What a model's methods return. Each result maps the names of its columns to their values."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping

import numpy as np

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import TypeVar

    from numpy.typing import NDArray

    from ._request import Array

    Value = TypeVar("Value")

MOST_NAMES_SHOWN = 8  # in a repr or a message; a model may have thousands


def list_names(names: Collection[str]) -> str:
    shown = list(names)[:MOST_NAMES_SHOWN]
    return ", ".join(shown + ["..."] * (len(names) > len(shown)))


class ByName(Mapping[str, "Value"]):
    """A mapping whose names are the model's. As there, case matters only where it must."""

    _places: dict[str, int]

    def _place(self, name: str) -> int:
        if name in self._places:
            return self._places[name]
        similar = [own for own in self._places if own.lower() == str(name).lower()]
        if len(similar) != 1:
            raise KeyError(f"there is no {name!r}; the names are {list_names(self._places)}")
        return self._places[similar[0]]

    def __iter__(self) -> Iterator[str]:
        return iter(self._places)

    def __len__(self) -> int:
        return len(self._places)

    # Mapping's own comparison would fail on arrays.
    __eq__ = object.__eq__
    __hash__ = object.__hash__


class Run(ByName["Array"]):
    """One solution. `run["x"]` has the column x at each time of `run.t`.

    Attributes:
        t: The time of each row.
        y: All the columns as one array, with a row for each time, in the order of `list(run)`.
        status: "ok", "stopped" by an event, or "failed".
        stats: What `stiffc --stats` prints, such as "steps" and "method". Times are in seconds.
        messages: The warnings, remarks and failure of this run.
    """

    def __init__(
        self,
        places: dict[str, int],
        rows: Array,
        status: str,
        stats: dict[str, float | str],
        messages: list[str],
    ) -> None:
        self._places = places
        self.t: Array = rows[:, 0]
        self.y: Array = rows[:, 1:]
        self.status, self.stats, self.messages = status, stats, messages

    def __getitem__(self, name: str) -> Array:
        return self.y[:, self._place(name)]

    def __repr__(self) -> str:
        return f"<stiffc.Run, {self.status}: {len(self.t)} rows of {list_names(self._places)}>"


class Sweep(ByName["Array"]):
    """Many solutions. `sweep["x"]` has the axes of the runs, and then an axis for `sweep.t`.

    A run has NaN at the times that it did not reach. With `final`, `steady` or `cycle` there is one
    value for each run, and no axis of time.

    Attributes:
        t: The times.
        y: All the columns as one array, whose last axis is in the order of `list(sweep)`.
        varied: For each varied name, its value in each run.
        status: For each run "ok", "stopped" by an event, or "failed: " and the reason.
        failed: For each run, whether it failed.
        end: The time that each run reached.
        code: Which code solved the runs, such as "lanes".
    """

    def __init__(
        self,
        names: list[str],
        t: Array,
        y: Array,
        varied: dict[str, Array],
        end: Array,
        early_ends: list[tuple[int, str]],
        code: str,
    ) -> None:
        self._places = {name: index for index, name in enumerate(names)}
        self.t, self.y, self.varied, self.end, self.code = t, y, varied, end, code
        self.status: NDArray[np.object_] = np.full(end.shape, "ok", object)
        self.failed: NDArray[np.bool_] = np.zeros(end.shape, bool)
        for run, reason in early_ends:
            self.status.flat[run] = f"failed: {reason}" if reason else "stopped"
            self.failed.flat[run] = bool(reason)

    def __getitem__(self, name: str) -> Array:
        return self.y[..., self._place(name)]

    def __repr__(self) -> str:
        runs = " x ".join(map(str, self.end.shape))
        return f"<stiffc.Sweep: {runs} runs of {list_names(self._places)}>"


class Steady(ByName[float]):
    """A steady state or a cycle. `state["x"]` is the value of x there, or at a point of the cycle.

    Attributes:
        stable: Whether it attracts the solutions near it.
        period: That of the cycle, or 0 for a steady state.
        min, max: The range of each column along the cycle.
        eigenvalues: Those of the steady state, or the cycle's multipliers; the least stable first.
        stats: As for a `Run`.
    """

    def __init__(
        self,
        places: dict[str, int],
        found: tuple[bool, float, list[tuple[float, float, float]], bytearray],
        stats: dict[str, float | str],
    ) -> None:
        self._places, self.stats = places, stats
        self.stable, self.period, self._columns, eigenvalues = found
        self.min = {name: self._columns[index][1] for name, index in places.items()}
        self.max = {name: self._columns[index][2] for name, index in places.items()}
        self.eigenvalues: NDArray[np.complex128] = np.frombuffer(eigenvalues, complex)

    def __getitem__(self, name: str) -> float:
        return self._columns[self._place(name)][0]

    def __repr__(self) -> str:
        kind = f"cycle of period {self.period:g}" if self.period else "steady state"
        values = list_names([f"{name} = {value:g}" for name, value in self.items()])
        return f"<stiffc.Steady, {'stable' if self.stable else 'unstable'} {kind}: {values}>"
