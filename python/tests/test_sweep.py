"""Sweeps, against closed forms."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from support import BLOW_UP, DECAY, Case, run_command

import stiffc


class Sweeping(Case):
    def test_a_grid_has_an_axis_for_each_name(self) -> None:
        sweep = stiffc.compile(DECAY).sweep({"k": [1, 2, 3], "x": [1, 5]}, at=[1, 0, 0.5], sens="k")
        k, start, t = np.meshgrid([1, 2, 3], [1, 5], [1, 0, 0.5], indexing="ij")
        self.assert_close(sweep.t, [1, 0, 0.5])
        self.assert_close(sweep["x"], start * np.exp(-k * t))
        self.assert_close(sweep["dx/dk"], -t * start * np.exp(-k * t))
        self.assert_close(sweep.varied["x"], [[1, 5]] * 3)

    def test_paired_values_on_the_lanes(self) -> None:
        model, k = stiffc.compile(DECAY), np.linspace(1, 2, 2500)
        one, three = (
            model.sweep({"k": k, "x": k * k}, paired=True, final=True, threads=threads)
            for threads in (1, 3)
        )
        self.assertEqual(one.code, "lanes")
        self.assert_close(one["x"], k * k * np.exp(-k))
        self.assert_close(three["x"], one["x"], 0)

    def test_runs_that_fail_or_stop_leave_the_others(self) -> None:
        model = stiffc.compile(BLOW_UP + "\nwhen x > -0.5 { stop }", rtol=1e-9)
        with self.assertWarnsRegex(stiffc.ModelWarning, "1 of the 3 runs failed.* x = 1, failed"):
            sweep = model.sweep({"x": [0.25, 1, -1]}, at=[0.5, 2])
        self.assert_close(sweep["x"], [[2 / 7, 0.5], [2, np.nan], [-2 / 3, np.nan]])
        self.assert_close(sweep.end, [2, 1, 1], 1e-5)
        self.assertEqual([status[:7] for status in sweep.status], ["ok", "failed:", "stopped"])
        self.assertEqual(sweep.failed.tolist(), [False, True, False])

    def test_steady_states(self) -> None:
        sweep = stiffc.compile("par a = 1\nx' = a - x^2").sweep({"a": [4, 9]}, steady=True)
        self.assert_close(sweep["x"], [2, 3])
        self.assert_close(sweep["stable"], [1, 1])

    def test_paths_have_the_variance_of_their_noise(self) -> None:
        model = stiffc.compile("par s = 1\nwiener w\nx' = s*w\n@ total = 4, steps = 8")
        ends = model.sweep({"s": [1, 3]}, paths=900, final=True)["x"]
        self.assert_close(ends.var(axis=1), [4, 36], 0.2)  # four standard errors

    def test_a_single_run_follows_any_path_of_a_sweep(self) -> None:
        for text in "wiener w\nx' = w - x\n@ total = 1", "x' = 0\ninit x = 1 + ran(1)":
            Path("m.ode").write_text(text)
            model = stiffc.load("m.ode")
            ends = model.sweep(paths=3, seed=7, final=True)["x"]
            runs = [model.solve(seed=7, run=run, final=True) for run in (1, 2, 3)]
            self.assert_close([run["x"][0] for run in runs], ends, 1e-12)
            self.assertEqual(len(set(ends)), 3)
            self.assertEqual(len({run.stats["time to parse"] for run in runs}), 1)
            own = float(run_command("m.ode", "--final")[1][1])
            self.assert_close(model.solve(final=True)["x"], [own], 1e-12)
            self.assertRaisesRegex(stiffc.UsageError, "seed must be", model.solve, seed=0.5)

    def test_bad_arguments(self) -> None:
        model = stiffc.compile(DECAY)
        for pattern, call in {
            "takes values to vary": lambda: model.sweep({}),
            "'q'": lambda: model.sweep({"q": [1]}),
            "one or more values": lambda: model.sweep({"k": []}),
            "all finite": lambda: model.sweep({"k": [1, np.nan]}),
            "list of values": lambda: model.sweep({"k": 1}),
            "agree in shape": lambda: model.sweep({"k": [1, 2], "x": [1, 2, 3]}, paired=True),
            "no wiener": lambda: model.sweep(paths=3),
            "threads must be": lambda: model.sweep({"k": [1]}, threads=0),
        }.items():
            self.assertRaisesRegex(stiffc.UsageError, pattern, call)
