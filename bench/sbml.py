"""Usage: sbml.py STIFFC CORPUS    (both absolute; it writes in the working directory)

Measures what docs/sbml.md reports: how many cases of the SBML Test Suite and how many published
models hold, also by way of `-o model.ode`; the time from file to answer; and how that grows with
the size of the file. CORPUS is the folder with check_sbml.py and the two archives.
"""
import os
import statistics
import subprocess
import sys
import time
from pathlib import Path

RUNS = 5
SIZES = (100, 1000, 10000)

# Stands in for stiffc, so that the checker judges the written .ode file.
BY_WAY_OF_ODE = """#!/bin/sh
model=$1
shift
"$REAL_STIFFC" "$model" -o "$model.ode" && exec "$REAL_STIFFC" "$model.ode" "$@"
"""


def holding(checker: Path, folder: str, program: str, stiffc: str) -> str:
    """The checker's verdict. The cases that do not hold go to standard error."""
    lines = subprocess.run([sys.executable, checker, folder], stdout=subprocess.PIPE, text=True,
                           env={**os.environ, "STIFFC": program, "REAL_STIFFC": stiffc},
                           check=False).stdout.splitlines()
    for line in lines[:-1]:
        print(line, file=sys.stderr)
    return lines[-1].removesuffix(" hold")


def milliseconds(command: list[str]) -> tuple[float, float]:
    """The least wall time and the least CPU time of a whole process, with nothing in the cache."""
    walls, cpus = [], []
    for _ in range(RUNS):
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL,
                                   env={**os.environ, "XDG_CACHE_HOME": os.devnull})
        _, status, usage = os.wait4(process.pid, 0)
        walls.append(time.perf_counter() - start)
        cpus.append(usage.ru_utime + usage.ru_stime)
        if status:
            sys.exit(f"{' '.join(command)} failed")
    return 1000 * min(walls), 1000 * min(cpus)


def published_run(stiffc: str, case: Path) -> list[str]:
    """The reference's rows, at the default tolerances."""
    lines = (case / f"{case.name}-settings.txt").read_text().splitlines()
    settings = {key: value.strip() for key, _, value in (line.partition(":") for line in lines)}
    start = float(settings["start"])
    rows = f"{start}:{start + float(settings['duration'])}:{int(settings['steps']) + 1}"
    return [stiffc, str(next(case.glob("*.xml"))), "--at", rows]


def pathway(length: int) -> str:
    """A chain of saturating reactions, each with parameters of its own."""
    species = "".join(f'<species id="S{i}" compartment="cell" initialConcentration="{1 + i % 3}"/>\n'
                      for i in range(length + 1))
    reactions = "".join(f"""<reaction id="R{i}" reversible="false">
<listOfReactants><speciesReference species="S{i}"/></listOfReactants>
<listOfProducts><speciesReference species="S{i + 1}"/></listOfProducts>
<kineticLaw><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><divide/>
<apply><times/><ci>cell</ci><ci>V</ci><ci>S{i}</ci></apply>
<apply><plus/><ci>K</ci><ci>S{i}</ci></apply></apply></math><listOfParameters>
<parameter id="V" value="{1 + i % 7}"/><parameter id="K" value="{1 + i % 5}"/>
</listOfParameters></kineticLaw></reaction>\n""" for i in range(length))
    return f"""<sbml xmlns="http://www.sbml.org/sbml/level2/version4" level="2" version="4"><model>
<listOfCompartments><compartment id="cell" size="2"/></listOfCompartments>
<listOfSpecies>{species}</listOfSpecies>
<listOfReactions>{reactions}</listOfReactions></model></sbml>\n"""


def print_coverage(stiffc: str, corpus: Path) -> None:
    wrapper = Path("by_way_of_ode").absolute()
    wrapper.write_text(BY_WAY_OF_ODE)
    wrapper.chmod(0o755)
    print("\n## sbml: cases that hold\n\n| set | from XML | from `-o model.ode` |\n| --- | ---: | ---: |")
    for name in ("suite", "biomodels"):
        subprocess.run(["tar", "-xJf", corpus / f"{name}.tar.xz"], check=True)
        direct, written = (holding(corpus / "check_sbml.py", name, program, stiffc)
                           for program in (stiffc, str(wrapper)))
        print(f"| {name} | {direct} | {written} |")


def print_times(stiffc: str) -> None:
    print("\n## sbml: from file to answer, whole process\n")
    print("| model | wall, ms | CPU, ms | times the row above |\n| --- | ---: | ---: | ---: |")
    walls, cpus = zip(*(milliseconds(published_run(stiffc, case))
                        for case in Path("biomodels").iterdir() if case.is_dir()))
    for name, summary in (("median", statistics.median), ("slowest", max)):
        print(f"| {name} published | {summary(walls):.1f} | {summary(cpus):.1f} | |")
    before = None
    for length in SIZES:
        Path("pathway.xml").write_text(pathway(length))
        wall, cpu = milliseconds([stiffc, "pathway.xml", "--at", "0:1:11"])
        ratio = f"{wall / before:.1f}" if before else ""
        print(f"| {length} reactions | {wall:.1f} | {cpu:.1f} | {ratio} |")
        before = wall


if __name__ == "__main__":
    print_coverage(sys.argv[1], Path(sys.argv[2]))
    print_times(sys.argv[1])
