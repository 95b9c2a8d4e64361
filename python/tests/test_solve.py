"""Single runs and steady states, against closed forms."""

from __future__ import annotations

from math import e, exp, pi, sinh
from pathlib import Path

import numpy as np
from support import BLOW_UP, DECAY, EXAMPLES, Case, run_command

import stiffc


class Solving(Case):
    def test_robertson_has_its_published_values(self) -> None:
        model = stiffc.load(EXAMPLES / "robertson.ode")
        run = model.solve(at=[0.4, 4, 40])
        self.assertEqual(model.columns, ("y1", "y2", "y3"))
        self.assertEqual(model.parameters, {"k1": 0.04, "k2": 3e7, "k3": 1e4})
        self.assert_close(run.t, [0.4, 4, 40], 0)
        self.assert_close(run.y[-1], [0.7158270687, 9.185534765e-6, 0.2841637457])
        self.assert_close(run["Y1"], run.y[:, 0], 0)
        self.assertEqual(run.status, "ok")
        self.assertIsInstance(run.stats["steps"], int)

    def test_the_rows_are_those_of_the_command(self) -> None:
        path = str(EXAMPLES / "dosing.ode")
        run = stiffc.load(path).solve()
        headings, *rows = run_command(path)
        self.assertEqual(["t", *run], headings)
        self.assert_close(np.column_stack([run.t, run.y]), np.array(rows, float), 0)

    def test_options_choose_the_rows(self) -> None:
        model = stiffc.compile(DECAY, to=2)
        self.assert_close(model.solve(dt=0.5).t, [0, 0.5, 1, 1.5, 2])
        self.assert_close(model.solve(final=True, to=3)["x"], [3 * exp(-6)])
        self.assert_close(model.solve(1.5)["x"], [3 * exp(-3)])
        self.assert_close(model.solve(final=True, method="euler", steps=8)["x"], [3 / 256])

    def test_rows_come_in_the_order_asked(self) -> None:
        for times in np.array([1, 0, 0.5, 1]), np.array([-2, -1, -3.0]), np.arange(6.0)[::-2]:
            run = stiffc.compile(DECAY).solve(times)
            self.assert_close(run.t, times, 0)
            self.assert_close(run["x"], 3 * np.exp(-2 * times), 1e-5)

    def test_sensitivities(self) -> None:
        model = stiffc.compile(DECAY)
        for k, start in (2, 3), (0.5, 4):
            run = model.solve(1, sens=["k", "x"], set={"k": k, "x": start})
            self.assert_close(run["dx/dk"], [-start * exp(-k)])
            self.assert_close(run["dx/dx(0)"], [exp(-k)])

    def test_columns_and_presets(self) -> None:
        model = stiffc.compile(DECAY + "\nflow = k*x\nset slow {k = 1}")
        run = model.solve(1, columns="flow, x, f*", preset="slow")
        self.assertEqual(list(run), ["flow", "x"])
        self.assert_close(run.y, [[3 / e, 3 / e]])

    def test_an_event_stops_the_run(self) -> None:
        run = stiffc.compile("x' = 1\nwhen x > 1.5 { stop }").solve([1, 2])
        self.assertEqual(run.status, "stopped")
        self.assert_close(run.t, [1, 1.5])

    def test_a_delay(self) -> None:
        model = stiffc.compile("par lag = 1\nx' = -delay(x, lag)\ninit x = 1", rtol=1e-9)
        for lag in 1, 0.8:
            self.assert_close(model.solve(1.5, set={"lag": lag})["x"], [(1.5 - lag) ** 2 / 2 - 0.5])

    def test_a_boundary_value_problem(self) -> None:
        run = stiffc.compile("y'' = y\ny(0) = 0\ny(1) = 1").solve(0.5)
        self.assert_close(run["y"], [sinh(0.5) / sinh(1)])

    def test_sbml_conserves_what_it_is_given(self) -> None:
        model = stiffc.load(EXAMPLES / "catalysis.xml")
        for start, size in (10, 2), (7, 3):
            values = {"S": start, "cell": size}
            run = model.solve([5, 30], set=values, columns=["amount(S)", "amount(P)"])
            self.assert_close(run.y.sum(axis=1), [size * start, size * (start + 5)])

    def test_a_file_in_utf16(self) -> None:
        Path("m.ode").write_text(DECAY, "utf-16")
        self.assert_close(stiffc.load("m.ode").solve(1)["x"], [3 * exp(-2)])

    def test_a_steady_state(self) -> None:
        model = stiffc.compile("par a = 4\nx' = a - x^2\ninit x = 1")
        for a in 4, 9:
            state = model.steady(set={"a": a}, sens="a")
            self.assert_close([state["x"], state["dx/da"]], [a**0.5, 0.5 / a**0.5])
            self.assert_close(state.eigenvalues.real, [-2 * a**0.5])
            self.assertTrue(state.stable and not state.period)

    def test_a_cycle(self) -> None:
        model = stiffc.compile("r = 4 - x^2 - y^2\nx' = r*x - y\ny' = r*y + x\ninit x = 1")
        cycle = model.steady(cycle=True)
        self.assert_close([cycle.period, cycle.min["x"], cycle.max["y"]], [2 * pi, -2, 2], 1e-4)
        with self.assertRaisesRegex(stiffc.SolverError, "oscillat"):
            model.steady()


class Reuse(Case):
    """A call's values must mean what --set does, whatever the calls before it were."""

    def check(self, text: str, name: str, cases: dict[float, float]) -> None:
        model = stiffc.compile(text)
        for value, expected in [*cases.items()] * 2:
            self.assert_close(model.solve(set={name: value}, final=True)["x"], [expected], 2e-5)

    def test_a_new_value_is_not_compiled_again(self) -> None:
        model = stiffc.compile(DECAY)
        runs = [model.solve(1, set={"k": k}) for k in (1, 3)]
        self.assert_close([run["x"][0] for run in runs], [3 / e, 3 / e**3])
        self.assertEqual(runs[0].stats["time to parse"], runs[1].stats["time to parse"])
        self.assert_close(model.solve(1)["x"], [3 / e**2])

    def test_what_is_defined_from_a_value_follows_it(self) -> None:
        text = "par a = 1\npar b = 2*a\nx' = b\ninit x = a\n@ total = 1"
        self.check(text, "a", {1: 3, 2: 6, -1: -3, 1e9: 3e9})

    def test_an_option_follows_it(self) -> None:
        self.check("par a = 1\nx' = 1\n@ total = 5*a", "a", {1: 5, 2: 10})

    def test_the_default_tolerance_follows_it(self) -> None:
        text = "x' = -x*(1 + 9*sin(40*t))\ninit x = 1\n@ total = pi/2, rtol = 1e-7"
        self.check(text, "x(0)", {a: a * exp(-pi / 2) for a in (1, 1e-20, 0.5, 1e-12)})

    def test_a_constant(self) -> None:
        self.check("number n = 2\nx' = n\n@ total = 1", "n", {2: 2, 3: 3})

    def test_a_parameter_that_shapes_the_model(self) -> None:
        self.check("par n = 2\nx' = sum(1, n)of(i')\n@ total = 1", "n", {2: 3, 4: 10})

    def test_a_parameter_that_cannot_vary(self) -> None:
        self.check("par a = 1\nx'' = 0\nx(0) = 1\nx'(a) = 2", "a", {1: 3, 2: 5})

    def test_a_parameter_that_an_event_changes(self) -> None:
        text = "par a = 1, b = 1\nx' = a*b\nat 1 { a = 2*a; b = 3 }\n@ total = 2"
        self.check(text, "a", {1: 7, 2: 14})

    def test_the_number_of_fixed_steps_follows_it(self) -> None:
        text = "par k = 1\nx' = k*cos(k*t)\n@ total = 1, method = rk4, rtol = 1e-7"
        self.check(text, "k", {k: np.sin(k) for k in (1, 50)})

    def test_the_end_that_is_chosen_for_sbml_follows_it(self) -> None:
        model = stiffc.load(EXAMPLES / "catalysis.xml")
        runs = [model.solve(set={"Vmax": rate}, final=True) for rate in (1, 0.02)]
        self.assertGreater(runs[1].t[0], runs[0].t[0])
        self.assertIn(f"the run ends at t = {runs[1].t[0]:g}", runs[1].messages[0])

    def test_a_changed_table_is_noticed(self) -> None:
        Path("f.csv").write_text("0,1\n9,1\n")
        Path("m.ode").write_text("table f f.csv\nx' = f(t)\n@ total = 2")
        model = stiffc.load("m.ode")
        Path("m.ode").unlink()
        self.assert_close(model.solve(2)["x"], [2])
        Path("f.csv").write_text("0,2\n9,2\n")
        with self.assertRaisesRegex(stiffc.ModelError, "f.csv has changed"):
            model.solve(1)


class Faults(Case):
    def test_a_fault_in_the_model_has_its_place(self) -> None:
        with self.assertRaisesRegex(stiffc.ModelError, r"m:2:7: error: .*'kk'(.|\n)*\^") as caught:
            stiffc.compile("par k = 1\nx' = -kk*x", name="m")
        error = caught.exception
        self.assertEqual((error.file, error.line, error.column), ("m", 2, 7))

    def test_a_missing_file(self) -> None:
        self.assertRaises(FileNotFoundError, stiffc.load, "absent.ode")

    def test_bad_arguments(self) -> None:
        model = stiffc.compile(DECAY)
        for pattern, call in {
            "did you mean 'rtol'": lambda: model.solve(rtoll=1e-3),
            "rtol must be": lambda: model.solve(rtol=2),
            "no method": lambda: model.solve(method="none"),
            "'kk'": lambda: model.solve(set={"kk": 1}),
            "'q'": lambda: model.solve(sens="q"),
            "no column 'y'": lambda: model.solve(columns="y"),
            "must be finite": lambda: model.solve(set={"k": np.nan}),
            "finite number": lambda: model.solve([1, np.inf]),
            "list of times": lambda: model.solve([]),
        }.items():
            self.assertRaisesRegex(stiffc.UsageError, pattern, call)
        self.assertRaisesRegex(KeyError, "the names are x", lambda: model.solve()["y"])

    def test_a_failed_solve_keeps_its_rows(self) -> None:
        model = stiffc.compile(BLOW_UP, rtol=1e-9)
        with self.assertRaisesRegex(stiffc.SolverError, r"t = (1|0\.9999)") as caught:
            model.solve([0.5, 0.75, 1.5], set={"x": 1})
        run = caught.exception.run
        assert run is not None
        self.assertEqual(run.status, "failed")
        self.assert_close(run["x"], [2, 4])
        self.assert_close(model.solve([0.5, 0.75, 1.5], set={"x": 0.5})["x"][-1], 2)

    def test_a_warning_points_to_the_caller_and_spoils_nothing(self) -> None:
        model = stiffc.compile("x' = -1\naux r = ln(x)\ninit x = 1")
        self.assertRaises(stiffc.ModelWarning, model.solve, 2)
        with self.assertWarnsRegex(stiffc.ModelWarning, "r is not a number") as caught:
            run = model.solve(2)
        self.assertEqual(caught.filename, __file__)
        self.assertIn("r is not a number", run.messages[0])
        self.assert_close(run["x"], [-1])
