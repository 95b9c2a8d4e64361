"""The extension module, whose source is in python/core/.

Arrays cross as the bytes of their doubles. An int that a function returns first is a stiffc_status.
Only one thread at a time may use a handle, except to cancel it.
"""

from typing import NewType, TypedDict

Handle = NewType("Handle", object)
Statistics = dict[str, float | str]

VERSION: str

def new() -> Handle: ...
def take_messages(handle: Handle, /) -> list[tuple[int, str, int, int, str, str]]:
    """The severity, file, line, column, text and formatted text of each since the last call."""

def cancel(handle: Handle, /) -> None:
    """Makes a sweep or a fit on another thread return soon."""

def set_option(handle: Handle, name: str, value: str, /) -> None: ...
def add_times(handle: Handle, times: bytes, /) -> None: ...
def override(handle: Handle, name: str, value: float, /) -> None: ...
def vary(handle: Handle, name: str, value: float, least: float, most: float, /) -> None: ...
def choose_set(handle: Handle, name: str, /) -> None: ...
def add_sensitivity(handle: Handle, name: str, /) -> None: ...
def declare_sweep(handle: Handle, axes: tuple[tuple[str, bytes], ...], runs: int, /) -> None: ...
def load(
    handle: Handle, name: bytes, folder: bytes, source: bytes, columns: str | None, /
) -> int: ...
def columns(handle: Handle, /) -> list[str]: ...
def parameters(handle: Handle, /) -> list[tuple[str, float]]: ...
def named_files(handle: Handle, /) -> list[tuple[str, int]]:
    """The path and the hash of each file that the model includes or reads as a table."""

def compile(handle: Handle, /) -> int: ...
def take_values(handle: Handle, values: bytes, /) -> bool:
    """Sets what `vary` declared, and then a random model's seed and run.

    False if the model must be loaded anew for these values.
    """

def solve(handle: Handle, /) -> tuple[int, bytearray, Statistics]:
    """Each row has the time and then the columns."""

def settle(
    handle: Handle, /
) -> tuple[int, tuple[bool, float, list[tuple[float, float, float]], bytearray] | None, Statistics]:
    """The stability, the period, each column's value, least and greatest, and the eigenvalues."""

def sweep(
    handle: Handle, threads: int, /
) -> tuple[
    int, tuple[bytearray, list[str], bytearray, bytearray, list[tuple[int, str]], str] | None
]:
    """The times, the columns, their values, the time that each run reached, the runs that ended
    early with the reason (which is empty if an event stopped one), and the code that ran."""

class FitResult(TypedDict):
    # The name, value, standard error, interval, stiffc_mark, and the profile's two coordinates.
    estimates: list[tuple[str, float, float, float, float, int, bytearray, bytearray]]
    # The experiments, the observables, and the columns of numbers.
    measurements: tuple[list[str], list[str], dict[str, bytearray]]
    correlations: bytearray
    start_objectives: bytearray
    start_values: bytearray
    summary: Statistics
    converged: bool
    dof: int
    hits: int
    objective: float
    nllh: float
    rss: float
    chi2: float
    aic: float
    bic: float

def fit_begin(handle: Handle, starts: float, seed: float, threads: float, /) -> int: ...
def fit_estimate(
    handle: Handle, name: str, low: float, high: float, is_log: bool, is_separate: bool, /
) -> None: ...
def fit_set_noise(handle: Handle, column: str | None, kind: int, level: float, /) -> None: ...
def fit_group_by(handle: Handle, heading: str, /) -> None: ...
def fit_add_data(handle: Handle, name: bytes, text: bytes, /) -> int: ...
def fit_load_petab(handle: Handle, path: bytes, /) -> int: ...
def fit_run(handle: Handle, task: int, /) -> tuple[int, FitResult | None]:
    """Evaluates (0), searches (1), or searches and profiles (2). This ends the fit."""
