"""The same programs, given to each solver in a process of its own."""

import json
import resource
import signal
import statistics
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import nullcontext

from benchmarks.measure import ROOT, print_table, run, spec_path

SOLVERS = ("block", "cvxopt", "qics", "clarabel")
PROGRAMS = {
    "lotka-volterra, degree 6, ℓ 2": ("lotka-volterra", 6, 2, "inf"),
    "predator-prey-4d, degree 4, ℓ 2": ("predator-prey-4d", 4, 2, "1000"),
    "predator-prey-4d, degree 6, ℓ 2": ("predator-prey-4d", 6, 2, "1000"),
    "linear-6d, degree 4, ℓ 2": ("linear-6d", 4, 2, "20"),
    "sbjl-contraction, degree 8, ℓ 10": ("sbjl-contraction", 8, 10, "10"),
    "sbjl-contraction, degree 8, ℓ 100": ("sbjl-contraction", 8, 100, "100"),
}
THREADS = 2
_REPEATS, _SHORT = 3, 10.0
"""A solve of under this many seconds is repeated, and the median is taken."""
_CAP_RATIO = 4
"""The other solvers get at least this many times as long as the first took."""
_WARM_UP = ("base", 4, 1, "10")
_THREAD_KEYS = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "NUMBA_NUM_THREADS", "RAYON_NUM_THREADS")


def report(cap: float, solvers: Sequence[str], only: str) -> None:
    header = ("Program", "Solver", "Seconds", "Ratio", "Peak MB", "Solver's claim", "Exact check")
    print_table(
        f"Solvers, {THREADS} threads, a cap of {cap:g} s or more", header, _rows(cap, solvers, only)
    )


def _rows(least_cap: float, solvers: Sequence[str], only: str) -> Iterator[Sequence[object]]:
    environment = dict.fromkeys(_THREAD_KEYS, str(THREADS)) | {"PYTHONPATH": str(ROOT / "scripts")}
    for title in (title for title in PROGRAMS if only in title):
        base = None
        for solver in solvers:
            cap = round(max(least_cap, _CAP_RATIO * (base or 0)))
            command = [sys.executable, "-m", "benchmarks.solvers", title, solver, cap]
            done = run(command, environment=environment)
            if not done.output:
                ended = done.seconds > cap
                ratio = f"> {cap / base:.1f}" if base and ended else ""
                seconds = f"> {cap:g}" if ended else "crashed"
                yield title, solver, seconds, ratio, f"{done.megabytes:.0f}", "", "no answer"
                continue
            seconds, megabytes, claim, verdict = json.loads(done.output)
            base = base or seconds
            timing = f"{seconds:.2f}", f"{seconds / base:.1f}", f"{megabytes:.0f}"
            yield title, solver, *timing, "" if claim is None else f"{claim:.7f}", verdict


def _solve(case: tuple[str, int, int, str], solver: str, cap: int) -> list[object]:
    """Time the solver alone: the program is built before, and its answer is checked after."""
    from threadpoolctl import threadpool_limits

    from bcverify.families.scheme import Shape
    from bcverify.report.rounding import format_bound
    from bcverify.search.attempt import judge
    from bcverify.search.result import Candidate
    from bcverify.solvers.program import Settings, SolverError
    from bcverify.solvers.registry import REGISTRY
    from bcverify.sos.lowering import Lowering
    from bcverify.spec.reader import read_spec
    from benchmarks import clarabel_bridge

    name, degree, ell, horizon = case
    problem = read_spec(spec_path(name), {"horizon": horizon}).problem
    candidate = Candidate("chain", degree, Shape(ell), skips_unsafe=False)
    lowering = Lowering(problem, "chain", candidate.shape, degree, skips_unsafe=False)
    solve = clarabel_bridge.solve if solver == "clarabel" else REGISTRY[solver].solve
    settings = Settings(*REGISTRY.get(solver, REGISTRY["qics"]).ladder[0], threads=THREADS)
    times: list[float] = []
    while not times or (cap and len(times) < _REPEATS and times[0] < _SHORT):
        signal.alarm(cap)  # its default action ends the process, even inside a solver's own code
        with threadpool_limits(1) if solver == "block" else nullcontext():  # it has its own threads
            started = time.perf_counter()
            try:
                solution = solve(lowering.program, settings)
            except SolverError:
                solution = None
            times.append(time.perf_counter() - started)
    signal.alarm(0)
    seconds = statistics.median(times)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6
    if solution is None:
        return [seconds, megabytes, None, "solver error"]
    attempt = judge(problem, candidate, lowering, solver, solution)
    verdict = f"proves {format_bound(attempt.bound)}" if attempt.proof else "fails"
    return [seconds, megabytes, attempt.solver_bound, verdict]


if __name__ == "__main__":
    _solve(_WARM_UP, sys.argv[2], 0)  # imports and just-in-time compilation are not timed
    print(json.dumps(_solve(PROGRAMS[sys.argv[1]], sys.argv[2], round(float(sys.argv[3])))))
