"""Fits of models that are linear in their estimates, against the formulas of least squares."""

from __future__ import annotations

from math import log, pi
from pathlib import Path

import numpy as np
from support import DECAY, Case

import stiffc

LINE = "par slope = 1\nx' = slope\ninit x = 1"
T = np.array([1.0, 2, 3, 4, 5, 6])
X = np.array([3.1, 4.8, 7.3, 8.9, 11.2, 12.7])
STUDENT_4 = 2.776445  # the 97.5% point of Student's t with 4 degrees of freedom


class Fitting(Case):
    def test_a_line_from_arrays_or_a_file(self) -> None:
        best, covariance = np.polyfit(T, X, 1, cov=True)
        errors, residuals = np.sqrt(np.diag(covariance)), X - np.polyval(best, T)
        np.savetxt("d.csv", np.column_stack([T, X]), delimiter=",", header="t,x", comments="")
        model = stiffc.compile(LINE)
        for fit in (
            model.fit({"t": np.append(T, 7), "x": np.append(X, np.nan)}, ["slope", "x(0)"]),
            model.fit("d.csv", "s*, x(0)"),
            model.fit([Path("d.csv")], {"slope": (0, None), "x(0)": None}, starts=3),
        ):
            self.assertEqual(list(fit), ["slope", "x(0)"])
            self.assert_close(list(fit.values()), best, 1e-5)
            self.assert_close(list(fit.std_error.values()), errors, 1e-5)
            self.assert_close(fit.interval["slope"][1], best[0] + STUDENT_4 * errors[0], 1e-5)
            self.assert_close(fit.correlations[0, 1], covariance[0, 1] / errors.prod(), 1e-5)
            self.assert_close([fit.rss, fit.dof], [residuals @ residuals, 4], 1e-5)
            self.assert_close(fit.measurements["fitted"], X - residuals, 1e-5)
            self.assert_close(model.solve(T, set=fit)["x"], X - residuals, 1e-5)

    def test_experiments_with_words_for_labels(self) -> None:
        rats = ['a, "big"', 'a, "big"', "b", "b"]
        data = {"rat": rats, "t": [1, 2, 1, 2], "x": [2, 4, 3, 6], "x(0)": 0}
        fit = stiffc.compile(LINE).fit(
            data, "slope", group="rat", separate="slope", noise=("absolute", 1)
        )
        self.assert_close(list(fit.values()), [2, 3])
        self.assertIn("rat=b", list(fit)[1])

    def test_masked_data_are_left_out(self) -> None:
        measured = np.array([2, 99, 6, 8]).view(np.ma.MaskedArray)
        measured[1] = np.ma.masked
        data = {"t": [1, 2, 3, 4], "x": measured, "x(0)": 0}
        self.assert_close(stiffc.compile(LINE).fit(data, "slope")["slope"], 2)

    def test_known_noise_a_profile_and_a_bound(self) -> None:
        model, data = stiffc.compile(LINE, set={"x": 0}), {"t": T, "x": X}
        fit = model.fit(data, "slope", noise={"x": ("absolute", 0.5)}, profile=True)
        best, error = T @ X / (T @ T), 0.5 / np.sqrt(T @ T)
        values, objectives = fit.profile["slope"]
        self.assert_close(objectives, fit.objective + ((values - best) / error) ** 2 / 2, 1e-4)
        self.assert_close(fit.interval["slope"], [best - 1.96 * error, best + 1.96 * error], 1e-3)
        bounded = model.fit(data, {"slope": (0.1, 1.5, "log")})
        self.assertEqual(bounded.status, {"slope": "on a bound"})
        self.assert_close(model.fit(data, "slope", evaluate=True).rss, (X - T) @ (X - T))

    def test_petab(self) -> None:
        for name, text in {
            "p.yaml": "format_version: 1\nparameter_file: p.tsv\nproblems:\n"
            "- {condition_files: [c.tsv], measurement_files: [m.tsv], observable_files: [o.tsv],"
            " sbml_files: [m.ode]}\n",
            "m.ode": LINE,
            "c.tsv": "conditionId\nc\n",
            "o.tsv": "observableId\tobservableFormula\tnoiseFormula\no\tx\t1\n",
            "m.tsv": "observableId\tsimulationConditionId\ttime\tmeasurement\no\tc\t2\t7\n",
            "p.tsv": "parameterId\tparameterScale\tlowerBound\tupperBound\tnominalValue\testimate\n"
            "slope\tlin\t0\t9\t1\t1\n",
        }.items():
            Path(name).write_text(text)
        self.assert_close(stiffc.fit("p.yaml", evaluate=True).nllh, log(2 * pi) / 2 + 8)
        self.assert_close(stiffc.fit("p.yaml")["slope"], 3, 1e-5)

    def test_bad_arguments(self) -> None:
        model, data = stiffc.compile(DECAY), {"t": T, "x": X}
        for pattern, call in {
            "'q'": lambda: model.fit(data, "q"),
            "not below": lambda: model.fit(data, {"k": (2, 1)}),
            "set gives the start": lambda: model.fit(data, {"k": [2]}),
            "one length": lambda: model.fit({"t": T, "x": X[1:]}, "k"),
            "data:2:.*oops": lambda: model.fit({"t": [1, 2], "x": ["oops", "2"]}, "k"),
            "noise is one of": lambda: model.fit(data, "k", noise="loud"),
            "separate has": lambda: model.fit(data, "k", separate="x"),
            "starts": lambda: model.fit(data, "k", starts=0),
            "cannot read": lambda: stiffc.fit("absent.yaml"),
        }.items():
            self.assertRaisesRegex(stiffc.Error, pattern, call)
