"""Usage: boundary.py STIFFC FOLDER

Races stiffc against SciPy's solve_bvp on the boundary value problems of a folder, each of which has
a .ref. Each takes the loosest tolerance at which it meets the reference to 1e-6. The times are the
least processor times of three. stiffc is timed as a whole process. SciPy is timed for its call, and
its whole process is that plus the start of a Python that imports solve_bvp.

SciPy gets the first-order equations, their Jacobian, the conditions and the guess from stiffc's
standalone C, compiled with a loop over the points.
"""
import csv
import ctypes
import io
import re
import resource
import statistics
import subprocess
import sys
import time
import warnings
from pathlib import Path

import numpy as np
from scipy.integrate import solve_bvp

ERROR = 1e-6
TOLERANCES = [10.0**-k for k in range(2, 10)]
REPEATS = 3
FIRST_NODES = 32
MOST_NODES = 5000


def error_of(values, model):
    with open(model.with_suffix(".ref")) as file:
        return max(
            abs(float(values[row["name"]]) - float(row["value"]))
            / (abs(float(row["value"])) + float(row["floor"]))
            for row in csv.DictReader(file)
        )


def seconds_of_children():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def seconds_to_import():
    start = seconds_of_children()
    subprocess.run([sys.executable, "-c", "from scipy.integrate import solve_bvp"], check=True)
    return seconds_of_children() - start


def by_stiffc(stiffc, model, at, tolerance, whole=True):
    start = seconds_of_children()
    command = [stiffc, str(model), "--at", at, "--rtol", str(tolerance), "--stats"]
    result = subprocess.run(command, capture_output=True, text=True)
    seconds = seconds_of_children() - start
    rows = list(csv.DictReader(io.StringIO(result.stdout)))
    if not whole:
        seconds = float(re.findall(r"time to solve: (\S+)", result.stderr)[0]) / 1000
    return seconds, error_of(rows[-1], model) if rows else np.inf


class Peer:
    """A model as SciPy takes it."""

    def __init__(self, stiffc, model):
        subprocess.run([stiffc, str(model), "--method", "haar", "-o", "bvp.c"], check=True)
        self.n = 0
        if "bvp_rhs" not in Path("bvp.h").read_text():
            return  # It has algebraic unknowns, which SciPy does not take.
        library = f"./{model.stem}.so"
        source = Path(__file__).with_name("peer_scipy.c")
        flags = "-O2 -shared -fPIC -I. -fwhole-program -DEXPORTED=__attribute__((externally_visible))"
        if "bvp_model_prepare(" in Path("bvp.c").read_text():
            flags += " -DHAS_PREPARE"
        subprocess.run(["gcc", *flags.split(), str(source), "-lm", "-o", library], check=True)
        self.model = model
        self.code = ctypes.CDLL(library)
        self.code.name.restype = ctypes.c_char_p
        self.ends = np.zeros(2)
        self.n = self.code.begin(self.ends.ctypes)

    def call(self, function, t, y, shape):
        out = np.zeros((len(t), *shape))
        function(len(t), t.ctypes, np.ascontiguousarray(y.T).ctypes, out.ctypes)
        return np.moveaxis(out, 0, -1)

    def conditions(self, first, last):
        out = np.zeros((self.n, 3 * self.n + 1))
        self.code.conditions(np.concatenate([first, last]).ctypes, out.ctypes)
        return out

    def solve(self, at, tolerance):
        n, t = self.n, np.linspace(*self.ends, FIRST_NODES)
        guess = self.call(self.code.guess, t, np.zeros((n, len(t))), (n,))
        start = time.process_time()
        result = solve_bvp(
            lambda t, y: self.call(self.code.slopes, t, y, (n,)),
            lambda a, b: -self.conditions(a, b)[:, -1],
            t,
            guess,
            fun_jac=lambda t, y: self.call(self.code.jacobians, t, y, (n, n)),
            bc_jac=lambda a, b: np.hsplit(self.conditions(a, b)[:, : 2 * n], 2),
            tol=tolerance,
            max_nodes=MOST_NODES,
        )
        seconds = time.process_time() - start
        if not result.success:
            return seconds, np.inf
        names = [self.code.name(i).decode() for i in range(n)]
        return seconds, error_of(dict(zip(names, result.sol(float(at)))), self.model)


def least_seconds(solve):
    for tolerance in TOLERANCES:
        error = solve(tolerance)[1]
        if error <= ERROR:
            return min(solve(tolerance)[0] for _ in range(REPEATS))
        if not np.isfinite(error):
            break
    return None


def main(stiffc, folder):
    warnings.simplefilter("ignore")
    models, own_times, pairs = sorted(Path(folder).glob("*.ode")), [], []
    for model in models:
        at = re.findall(r"--at (\S+)", model.read_text())[0]
        peer = Peer(stiffc, model)
        own = least_seconds(lambda tolerance: by_stiffc(stiffc, model, at, tolerance))
        alone = least_seconds(lambda tolerance: by_stiffc(stiffc, model, at, tolerance, False))
        other = least_seconds(lambda tolerance: peer.solve(at, tolerance)) if peer.n else None
        print(model.stem, own, alone, other, file=sys.stderr)
        own_times += [own] if own else []
        pairs += [(own, alone, other)] if own and other else []
    print(f"\n## boundary: stiffc solves {len(own_times)} of {len(models)}, and both solve {len(pairs)}\n")
    start = min(seconds_to_import() for _ in range(REPEATS))
    print("| timed | stiffc, median ms | solve_bvp, median ms | median ratio |\n| --- | ---: | ---: | ---: |")
    for name, k, extra in (
        ("whole processes", 0, start),
        ("the solves alone", 1, 0),
        ("stiffc's process, and SciPy's call", 0, 0),
    ):
        own = statistics.median(times[k] for times in pairs)
        other = statistics.median(times[2] + extra for times in pairs)
        ratio = statistics.median((times[2] + extra) / times[k] for times in pairs)
        print(f"| {name} | {1000 * own:.1f} | {1000 * other:.1f} | {ratio:.1f} |")


if __name__ == "__main__":
    main(*sys.argv[1:])
