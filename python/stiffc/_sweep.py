"""Lays out the runs of a sweep, and gives its results their shape."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np

from . import _core
from ._compiled import Source
from ._messages import UsageError, deliver, take_messages, warn
from ._request import Request, interruptibly, read_count, time_order
from ._results import Sweep

TYPE_CHECKING = False
if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from ._request import Array

MOST_RUNS = 2**31 - 1  # The library counts the values of an axis in an int.


def lay_out(
    vary: Mapping[str, ArrayLike], paired: bool, paths: int | None
) -> tuple[tuple[int, ...], dict[str, Array]]:
    """The shape of the runs, and each name's values in that shape."""
    if not hasattr(vary, "keys"):
        raise UsageError("a sweep takes names with their values, as in {'k': [1, 2, 3]}")
    arrays = {name: np.array(vary[name], float) for name in vary.keys()}
    for name, values in arrays.items():
        if not values.size or not np.isfinite(values).all():
            raise UsageError(f"'{name}' needs one or more values, all finite")
        if values.ndim != 1 and not paired:
            raise UsageError(f"'{name}' needs a list of values; to hold it at one, use set")
    if not arrays and paths is None:
        raise UsageError("a sweep takes values to vary, or for a model with noise, paths")
    if not paired:
        arrays = dict(zip(arrays, np.ix_(*arrays.values())))
    try:
        shape = np.broadcast_shapes(*(values.shape for values in arrays.values()))
    except ValueError:
        lengths = ", ".join(f"{name} has {values.shape}" for name, values in arrays.items())
        raise UsageError(f"paired values must agree in shape, but {lengths}") from None
    if paths is not None:
        shape += (read_count("paths", paths, MOST_RUNS),)
        arrays = {name: values[..., np.newaxis] for name, values in arrays.items()}
    read_count("the number of runs", math.prod(shape), MOST_RUNS)
    return shape, {name: np.broadcast_to(values, shape) for name, values in arrays.items()}


def run_sweep(
    source: Source, request: Request, shape: tuple[int, ...], varied: dict[str, Array], threads: int
) -> Sweep:
    handle = request.new_handle()
    axes = tuple((name, values.tobytes()) for name, values in varied.items())
    _core.declare_sweep(handle, axes, math.prod(shape))
    source.load(handle, request)
    status, found = interruptibly(handle, lambda handle: _core.sweep(handle, threads))
    deliver(status, take_messages(handle))
    assert found
    times, names, values, ends, early_ends, code = found

    t = np.frombuffer(times)
    y = np.frombuffer(values).reshape(*shape, len(t), len(names))
    order = time_order(request.times, t)
    if order is not None:
        t, y = t[order], y[..., order, :]
    if "settle" in dict(request.options) or dict(request.options).get("final") == "1.0":
        y = y[..., 0, :]
    sweep = Sweep(names, t, y, varied, np.frombuffer(ends).reshape(shape), early_ends, code)
    if sweep.failed.any():
        warn(describe_failures(sweep))
    return sweep


def describe_failures(sweep: Sweep) -> str:
    first = int(np.argmax(sweep.failed))
    values = ", ".join(f"{name} = {each.flat[first]:g}" for name, each in sweep.varied.items())
    return (
        f"{sweep.failed.sum()} of the {sweep.failed.size} runs failed, and have NaN from there on;"
        f" the first{values and ', with ' + values + ','} {sweep.status.flat[first]}"
    )
