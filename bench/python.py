"""Usage: python.py MODEL.ode

Times the Python package beside SciPy's solve_ivp, on Robertson's problem to t = 40. Each first
answer is timed in a new process, after NumPy has been imported. SciPy is given the exact Jacobian.
"""

import math
import statistics
import subprocess
import sys
import time

import numpy as np

TIMES = [0.4, 4, 40]
RTOL, ATOL = 1e-8, 1e-14
PROCESSES = 15
SECONDS_OF_REPEATS = 1

# At t = 40 with k1 = 0.04, from tests/examples/robertson.ref.
REFERENCE = np.array([0.7158270687, 9.185534765e-6, 0.2841637457])

PEERS = {
    "stiffc": "stiffc",
    "libtcc": "stiffc, with no C compiler",
    "LSODA": "`solve_ivp`, LSODA",
    "Radau": "`solve_ivp`, Radau",
    "BDF": "`solve_ivp`, BDF",
}


def stiffc_solver(text, libtcc_only):
    import stiffc

    model = stiffc.compile(text, rtol=RTOL, atol=ATOL, libtcc_only=libtcc_only)
    return lambda k1: model.solve(at=TIMES, set={"k1": k1}).y[-1]


def scipy_solver(method):
    from scipy.integrate import solve_ivp

    k2, k3 = 3e7, 1e4

    def rates(t, y, k1):
        y1, y2, y3 = y.tolist()
        slow, fast = k1 * y1 - k3 * y2 * y3, k2 * y2 * y2
        return [-slow, slow - fast, fast]

    def jacobian(t, y, k1):
        _, y2, y3 = y.tolist()
        fast = 2 * k2 * y2
        return [[-k1, k3 * y3, k3 * y2], [k1, -k3 * y3 - fast, -k3 * y2], [0, fast, 0]]

    return lambda k1: solve_ivp(
        rates, (0, 40), [1, 0, 0], method, TIMES, args=(k1,), jac=jacobian, rtol=RTOL, atol=ATOL
    ).y[:, -1]


def measure(path, peer, repeats_for):
    """Prints the seconds to the first answer, the median seconds of a repeat, and the error."""
    with open(path) as file:
        text = file.read()
    start = time.perf_counter()
    is_own = peer in ("stiffc", "libtcc")
    solve = stiffc_solver(text, peer == "libtcc") if is_own else scipy_solver(peer)
    answer = solve(0.04)
    first = time.perf_counter() - start

    repeats, end = [], time.perf_counter() + repeats_for
    while (start := time.perf_counter()) < end:
        solve(0.04 + 1e-7 * len(repeats))
        repeats.append(time.perf_counter() - start)
    print(first, statistics.median(repeats or [math.nan]), np.abs(answer / REFERENCE - 1).max())


def main(path):
    print("\n## python: Robertson to t = 40\n")
    print("| solver | import, set-up and first answer, ms | again with a new `k1`, µs | error |")
    print("| --- | ---: | ---: | ---: |")
    for peer, title in PEERS.items():
        results = [
            subprocess.check_output([sys.executable, __file__, path, peer, str(seconds)]).split()
            for seconds in [0] * (PROCESSES - 1) + [SECONDS_OF_REPEATS]
        ]
        first = statistics.median(float(result[0]) for result in results)
        again, error = map(float, results[-1][1:])
        print(f"| {title} | {1e3 * first:.1f} | {1e6 * again:,.0f} | {error:.0e} |")


if __name__ == "__main__":
    if len(sys.argv) == 2:
        main(sys.argv[1])
    else:
        measure(sys.argv[1], sys.argv[2], float(sys.argv[3]))
