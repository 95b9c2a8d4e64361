"""Sweeps, against closed forms."""

from __future__ import annotations

import numpy as np
from support import BLOW_UP, DECAY, Case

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

    def test_bad_arguments(self) -> None:
        model = stiffc.compile(DECAY)
        for pattern, call in {
            "takes values to vary": lambda: model.sweep({}),
            "'q'": lambda: model.sweep({"q": [1]}),
            "one or more values": lambda: model.sweep({"k": []}),
            "all finite": lambda: model.sweep({"k": [1, np.nan]}),
            "list of values": lambda: model.sweep({"k": 1}),
            "agree in shape": lambda: model.sweep({"k": [1, 2], "x": [1, 2, 3]}, paired=True),
            "threads must be": lambda: model.sweep({"k": [1]}, threads=0),
        }.items():
            self.assertRaisesRegex(stiffc.UsageError, pattern, call)
