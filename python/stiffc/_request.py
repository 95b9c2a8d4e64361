"""Reads the arguments that all of a model's methods share, and hands them to the library."""

from __future__ import annotations

import copy
import os
import threading
from collections.abc import Callable, Iterable, Mapping, Sequence
from numbers import Real

import numpy as np

from . import _core
from ._messages import UsageError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import TypeVar, Union

    from numpy.typing import ArrayLike, NDArray

    Array = NDArray[np.float64]
    Option = Union[str, float, Sequence[float], None]
    Names = Union[str, Iterable[str]]
    Result = TypeVar("Result")

MOST_THREADS = 1024  # More is taken for a slip, since each has a solver's memory.
MOST_SEED = 9 * 10**15  # A double holds each whole number up to here.


class Request:
    """All that a model is loaded with, but for the values that vary from run to run."""

    def __init__(
        self,
        options: Mapping[str, Option],
        overrides: Mapping[str, float],
        preset: str | None = None,
        at: ArrayLike | None = None,
        sens: Names = (),
        columns: Names | None = None,
    ) -> None:
        self.options = read_options(options)
        self.overrides = tuple(overrides.items())
        self.preset = preset
        self.times = read_times(at)
        self.sensitivities = read_names(sens)
        self.columns = None if columns is None else ",".join(read_names(columns))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Request) and vars(self) == vars(other)

    def with_values(self, values: Mapping[str, float]) -> Request:
        changed = copy.copy(self)
        changed.overrides += tuple(values.items())
        return changed

    def new_handle(self) -> _core.Handle:
        """Passes on all but the sensitivities, which must follow any names that vary."""
        handle = _core.new()
        for name, text in self.options:
            _core.set_option(handle, name, text)
        if self.preset is not None:
            _core.choose_set(handle, self.preset)
        for name, value in self.overrides:
            _core.override(handle, name, value)
        _core.add_times(handle, self.times)
        return handle


def option_text(value: Option) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, (float, int)):
        return repr(float(value))
    return ",".join(map(repr, np.ravel(np.asarray(value, float)).tolist()))


def read_options(options: Mapping[str, Option]) -> tuple[tuple[str, str], ...]:
    """An option of None is left to the model."""
    return tuple(
        [
            (name.replace("_", "-"), option_text(value))
            for name, value in options.items()
            if value is not None
        ]
    )


def read_number(name: str, value: float) -> float:
    try:
        number = float(value)
    except (TypeError, ValueError):
        raise UsageError(f"the value of '{name}' must be one number, not {value!r}") from None
    if number - number != 0:
        raise UsageError(f"the value of '{name}' must be finite, not {number}")
    return number


def read_values(values: Mapping[str, float] | None) -> dict[str, float]:
    if values is None:
        return {}
    if not hasattr(values, "items"):
        raise UsageError("set takes names with their values, as in set={'k': 2}")
    return {name: read_number(name, value) for name, value in values.items()}


def read_names(names: Names) -> tuple[str, ...]:
    """A single string may list several names, with commas between them."""
    return tuple(map(str.strip, names.split(",")) if isinstance(names, str) else names)


def read_times(at: ArrayLike | None) -> bytes:
    if at is None:
        return b""
    times = np.asarray(at, float)
    if times.ndim > 1 or not times.size:
        raise UsageError("at takes one time or a list of times")
    return times.tobytes()


def read_count(name: str, count: object, most: int, least: int = 1) -> int:
    if not isinstance(count, Real) or not least <= float(count) <= most or float(count) % 1:
        raise UsageError(f"{name} must be a whole number from {least} to {most}, not {count!r}")
    return int(float(count))


def take_path(options: dict[str, Option], defaults: Mapping[str, float]) -> dict[str, float]:
    """Takes the seed and the run's number out of a random model's options."""
    path = dict(defaults)
    for name, least in ("seed", 0), ("run", 1):
        if path and (value := options.pop(name, None)) is not None:
            path[name] = read_count(name, value, MOST_SEED, least)
    return path


def read_threads(threads: int | None) -> int:
    """By default, one for each core that this process may use."""
    if threads is None:
        return len(os.sched_getaffinity(0))
    return read_count("threads", threads, MOST_THREADS)


def interruptibly(handle: _core.Handle, work: Callable[[_core.Handle], Result]) -> Result:
    """Does the work on another thread, since Python notices Ctrl-C only while it waits.

    After an interrupt the work is cancelled and left to end by itself, so nothing else may then use
    the handle.
    """
    results: list[Result] = []
    failures: list[Exception] = []

    def keep_outcome() -> None:
        try:
            results.append(work(handle))
        except Exception as failure:
            failures.append(failure)

    thread = threading.Thread(target=keep_outcome, name="stiffc", daemon=True)
    try:
        thread.start()
        thread.join()
    except BaseException:
        _core.cancel(handle)
        raise
    if failures:
        raise failures[0]
    return results[0]


def time_order(asked: bytes, solved: Array) -> NDArray[np.intp] | None:
    """Where each time that was asked for lies among those solved, which are in a run's order.

    None if they are in the order asked already, or if the run ended before it had them all.
    """
    if not asked or solved.tobytes() == asked:
        return None
    times, rising = np.frombuffer(asked), np.argsort(solved)
    if not np.array_equal(np.sort(times), solved[rising]):
        return None
    return rising[np.searchsorted(solved[rising], times)]
