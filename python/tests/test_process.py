"""How the package lives in a process: interrupts, threads, pickles, and what it needs installed."""

from __future__ import annotations

import doctest
import multiprocessing
import os
import pickle
import re
import shutil
from concurrent.futures import ThreadPoolExecutor
from importlib import metadata
from math import exp
from pathlib import Path

import numpy as np
from support import BLOW_UP, DECAY, ENDLESS, EXAMPLES, SOURCE, Case, run_command, run_python

import stiffc

# The timer's thread can send the signal only if the call has let go of Python's lock.
INTERRUPTED = f"""
import os, signal, threading, stiffc
signal.signal(signal.SIGINT, signal.default_int_handler)
model = stiffc.compile({ENDLESS!r}, libtcc_only=True)
for call in (
    lambda: model.solve(final=True),
    lambda: model.sweep({{"w": [1] * 1000}}, to=1e5, final=True, threads=1),
    lambda: model.fit({{"t": [1, 1e4], "x": [0, 0]}}, "w", starts=100000, threads=1),
    lambda: model.solve(final=True, to=1e5, method="rk4"),
):
    threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)).start()
    try:
        call()
    except KeyboardInterrupt:
        print("interrupted")
print(model.solve(1)["x"].round(4))
"""


def solve_decay(model: stiffc.Model, k: float) -> stiffc.Run:
    return model.solve(1, set={"k": k})


class Process(Case):
    def test_ctrl_c_ends_each_kind_of_call_while_other_threads_run(self) -> None:
        self.assertEqual(run_python(INTERRUPTED), "interrupted\n" * 4 + "[0.5403]\n")

    def test_threads_share_a_model(self) -> None:
        model, rates = stiffc.compile(DECAY), np.linspace(1, 2, 400)
        with ThreadPoolExecutor(4) as pool:
            runs = list(pool.map(lambda k: solve_decay(model, k), rates))
        self.assert_close([run["x"][0] for run in runs], 3 * np.exp(-rates))

    def test_models_results_and_errors_pass_between_processes(self) -> None:
        model = stiffc.compile(DECAY, set={"x(0)": 5})
        solve_decay(model, 1)
        for method in "fork", "spawn":
            with multiprocessing.get_context(method).Pool(1) as pool:
                self.assert_close(pool.apply(solve_decay, (model, 3))["x"], [5 * exp(-3)])
                with self.assertRaises(stiffc.SolverError) as caught:
                    pool.apply(stiffc.compile(BLOW_UP).solve, ([0.5, 2],))
            assert caught.exception.run is not None
            self.assert_close(caught.exception.run["x"], [2], 1e-5)

    def test_a_pickled_model_finds_its_tables_from_another_folder(self) -> None:
        Path("f.csv").write_text("0,3\n99,3\n")
        pickled = pickle.dumps(stiffc.compile("table f f.csv\nx' = f(t)"))
        os.chdir("/")
        self.assert_close(pickle.loads(pickled).solve(2)["x"], [6])

    def test_no_compiler_is_needed(self) -> None:
        script = f"""
import numpy, stiffc
model = stiffc.compile({ENDLESS!r})
print(model.solve(to=1e5, final=True).stats["code"])
print(model.sweep({{"w": numpy.ones(2000)}}, at=1)["x"][-1].round(4))
"""
        output = run_python(script, PATH="/absent", XDG_CACHE_HOME=os.getcwd())
        self.assertEqual(output, "libtcc\n[0.5403]\n")

    def test_a_compiler_at_work_is_stopped_at_the_exit(self) -> None:
        script = f"""
import ctypes, os, time, stiffc
model = stiffc.compile({ENDLESS!r})
ctypes.pythonapi.Py_IncRef(ctypes.py_object(model))
for _ in range(200):
    model.solve(to=2e5, final=True)
    time.sleep(0.05)
    if os.path.exists("started"):
        break
"""
        Path("cc").write_text("#!/bin/sh\ntouch started\nsleep 60\n")
        Path("cc").chmod(0o755)
        run_python(script, STIFFC_CC="./cc", XDG_CACHE_HOME=os.getcwd())
        self.assertTrue(Path("started").exists())
        self.assertEqual(list(Path().glob("**/stiffc-*")), [])

    def test_the_installed_package_is_typed_and_has_the_commands_version(self) -> None:
        folder = Path(stiffc.__file__).parent
        self.assertTrue((folder / "py.typed").exists() and SOURCE not in folder.parents)
        self.assertEqual(run_command("--version"), [[f"stiffc {stiffc.__version__}"]])
        self.assertEqual(metadata.version("stiffc"), stiffc.__version__)

    def test_the_examples_of_the_manual_print_what_it_says(self) -> None:
        shutil.copytree(EXAMPLES, "examples")
        for page in SOURCE / "README.md", *sorted((SOURCE / "docs").glob("*.md")):
            blocks = re.findall(r"^```pycon\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)
            test = doctest.DocTestParser().get_doctest("\n".join(blocks), {}, page.name, None, 0)
            result = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS).run(test)
            self.assertEqual(result.failed, 0)
            self.assertTrue(result.attempted or page.name != "python.md")
        self.assertEqual(doctest.testmod(stiffc, verbose=False).failed, 0)
