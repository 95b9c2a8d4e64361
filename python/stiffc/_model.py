"""The model, and the two ways to make one."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from types import MappingProxyType

import numpy as np

from . import _core
from ._compiled import Cache, Compiled, Source, read_file
from ._fit import Fit, add_data, add_estimates, add_noise, begin_fit, run_fit
from ._messages import OK, STOPPED, UsageError, deliver, take_messages
from ._request import Request, read_names, read_threads, read_values, take_path, time_order
from ._results import Run, Steady, Sweep, list_names
from ._sweep import lay_out, run_sweep

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from numpy.typing import ArrayLike

    from ._fit import Bounds, Noise, Table
    from ._request import Names, Option

_STATUSES = {OK: "ok", STOPPED: "stopped"}


def load(
    path: str | os.PathLike[str], *, set: Mapping[str, float] | None = None, **options: Option
) -> Model:
    """Reads a model from a .ode or SBML file.

    `set` and the options are as for `Model.solve`, and hold for each call that does not replace
    them. Raises `ModelError` for a fault in the model, and `OSError` if the file cannot be read.
    """
    name = os.fsdecode(path)
    return Model(Source(name, os.path.dirname(name), read_file(name)), read_values(set), options)


def compile(
    text: str, *, name: str = "<text>", set: Mapping[str, float] | None = None, **options: Option
) -> Model:
    """Makes a model from its text, as `load` does from a file. Messages cite it by `name`.

    The files that it includes or reads as tables are sought in the present working directory.
    """
    if not isinstance(text, str):
        raise TypeError("compile takes the text of a model; for a file, use load")
    return Model(Source(name, os.curdir, text.encode()), read_values(set), options)


class Model:
    """A model of differential equations, made by `load` or `compile`.

    No call changes it, so threads may share it. It can be pickled, and is compiled again where it
    is unpickled.

    Attributes:
        columns: The names of the unknowns and the outputs.
        parameters: The value of each parameter.
    """

    def __init__(
        self, source: Source, values: dict[str, float], options: dict[str, Option]
    ) -> None:
        self._source, self._values, self._options = source, values, options
        self._cache = Cache(source)
        first = self._cache.load(Request(options, values), {}, {})
        self._cache.keep(first)
        self.columns: tuple[str, ...] = tuple(first.columns)
        parameters = dict(_core.parameters(first.handle))
        path = (name for name in ("seed", "run") if "random." + name in parameters)
        self._path = {name: parameters.pop("random." + name) for name in path}
        self.parameters: Mapping[str, float] = MappingProxyType(parameters)
        # Any other name may be a constant, which takes a new load for each value.
        starts = (name + "(0)" for name in self.columns)
        self._may_vary = frozenset((*self.parameters, *self.columns, *starts))

    def __reduce__(self) -> tuple[Any, ...]:
        return Model, (self._source, self._values, self._options)

    def __repr__(self) -> str:
        return f"<stiffc.Model {self._source.name}: {list_names(self.columns)}>"

    def solve(
        self,
        at: ArrayLike | None = None,
        *,
        set: Mapping[str, float] | None = None,
        preset: str | None = None,
        sens: Names = (),
        columns: Names | None = None,
        **options: Option,
    ) -> Run:
        """Solves the model once.

        Args:
            at: The times of the rows. By default they are as the model's file says, or else the
                ends of the solver's steps. The options `dt` and `final=True` also choose them.
            set: New values of parameters, constants and initial values, for this call alone.
            preset: The name of one of the file's `set` statements, whose values are taken.
            sens: Parameters and initial values. Each adds a column such as "dx/dk" or "dx/dx(0)"
                for every other column.
            columns: The columns to keep, by names or by patterns such as "u*". They may include
                named expressions and any SBML id.
            **options: The command's flags for the solver, such as `to`, `rtol`, `atol`, `method`
                and `seed`.

        Raises:
            SolverError: The solver failed. Its `run` has the rows before that.
        """
        compiled = self._acquire(at, set, preset, sens, columns, options)
        try:
            status, data, stats = _core.solve(compiled.handle)
        finally:
            messages = take_messages(compiled.handle)
            compiled.lock.release()
        rows = np.frombuffer(data).reshape(-1, 1 + len(compiled.columns))
        order = time_order(compiled.request.times, rows[:, 0])
        run = Run(
            compiled.columns,
            rows if order is None else rows[order],
            _STATUSES.get(status, "failed"),
            stats,
            compiled.remarks + [message.text for message in messages],
        )
        deliver(status, messages, run)
        return run

    def steady(
        self,
        *,
        cycle: bool = False,
        set: Mapping[str, float] | None = None,
        preset: str | None = None,
        sens: Names = (),
        columns: Names | None = None,
        **options: Option,
    ) -> Steady:
        """Finds the steady state, or with `cycle` the periodic solution, that the model reaches.

        The other arguments are as for `solve`. Raises `SolverError` if it reaches none.
        """
        options["settle"] = "cycle" if cycle else "steady"
        compiled = self._acquire(None, set, preset, sens, columns, options)
        try:
            status, found, stats = _core.settle(compiled.handle)
        finally:
            messages = take_messages(compiled.handle)
            compiled.lock.release()
        deliver(status, messages)
        assert found
        return Steady(compiled.columns, found, stats)

    def sweep(
        self,
        vary: Mapping[str, ArrayLike] | None = None,
        *,
        paired: bool = False,
        paths: int | None = None,
        at: ArrayLike | None = None,
        steady: bool = False,
        cycle: bool = False,
        threads: int | None = None,
        set: Mapping[str, float] | None = None,
        preset: str | None = None,
        sens: Names = (),
        columns: Names | None = None,
        **options: Option,
    ) -> Sweep:
        """Solves the model for many values of its parameters and initial values.

        A run that fails has NaN from there on, and the sweep gives one warning for all of those.

        Args:
            vary: The values of each name. Every combination is solved, and the results have an
                axis for each name.
            paired: Run k takes element k of each array instead, as for a random sample. The arrays
                are broadcast together, and the results have their shape.
            paths: For a model with noise, how many paths to solve for each of those. They add an
                axis.
            at: As for `solve`, but by default there are 101 evenly spaced times.
            steady, cycle: Find the steady state or the cycle of each run. The columns are then
                those of `stiffc steady`, such as "stable", "period" and "max(x)".
            threads: By default there is one for each core. The results do not depend on it.

        The other arguments are as for `solve`.
        """
        if steady or cycle:
            if at is not None:
                raise UsageError("a sweep of steady states or cycles takes no times")
            options.update(settle="cycle" if cycle else "steady", final=True)
        if paths is not None and not self._path:
            raise UsageError("paths would all be alike: the model has no wiener, ran or normal")
        shape, varied = lay_out({} if vary is None else vary, paired, paths)
        request = Request(self._options | options, self._values, preset, at, sens, columns)
        request = request.with_values(read_values(set))
        return run_sweep(self._source, request, shape, varied, read_threads(threads))

    def fit(
        self,
        data: Table | Sequence[Table],
        estimate: Names | Mapping[str, Bounds],
        *,
        noise: Noise | Mapping[str, Noise] | None = None,
        separate: Names = (),
        group: Names = (),
        starts: int = 1,
        seed: int = 1,
        threads: int | None = None,
        profile: bool = False,
        evaluate: bool = False,
        set: Mapping[str, float] | None = None,
        preset: str | None = None,
        **options: Option,
    ) -> Fit:
        """Finds the values that make the model agree best with measurements.

        Args:
            data: A CSV file, a mapping from headings to arrays such as a dict or a DataFrame, or a
                list of those. The headings mean what they do for `stiffc fit`, and a gap is NaN.
            estimate: Parameters, constants and initial values, by names or by patterns. A mapping
                gives each `(low, high)`, `(low, high, "log")`, `"log"` or None.
            noise: "absolute", "proportional" or "log"; a pair of that and its known level; or a
                mapping from columns to those. By default the fit is by ordinary least squares.
            separate: The estimates that have a value of their own in each experiment.
            group: Further columns whose values tell experiments apart.
            starts: How many searches to make. The first starts from the model's values, which
                `set` changes, and the others at random, as `seed` decides.
            profile: Take the intervals from profile likelihoods.
            evaluate: Make no search, and give the result for the starting values.

        The other arguments are as for `sweep`.
        """
        request = Request(self._options | options, self._values, preset)
        request = request.with_values(read_values(set))
        handle = request.new_handle()
        self._source.load(handle, request)
        begin_fit(handle, starts, seed, threads)
        add_estimates(handle, estimate, separate, self.parameters)
        if noise is not None:
            add_noise(handle, noise)
        for heading in read_names(group):
            _core.fit_group_by(handle, heading)
        add_data(handle, data)
        return run_fit(handle, profile, evaluate)

    def _acquire(
        self,
        at: ArrayLike | None,
        set: Mapping[str, float] | None,
        preset: str | None,
        sens: Names,
        columns: Names | None,
        options: dict[str, Option],
    ) -> Compiled:
        options = self._options | options
        path = take_path(options, self._path)
        request = Request(options, self._values, preset, at, sens, columns)
        values = read_values(set)
        if not self._may_vary.issuperset(values):
            fixed = {name: values.pop(name) for name in list(values) if name not in self._may_vary}
            request = request.with_values(fixed)
        return self._cache.acquire(request, values, path)
