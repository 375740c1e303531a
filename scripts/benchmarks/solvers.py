"""The same programs, given to each solver in a process of its own."""

import json
import resource
import signal
import statistics
import sys
import time
import timeit
from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from dataclasses import astuple, dataclass
from typing import TYPE_CHECKING, NamedTuple

from benchmarks.measure import ROOT, Options, Run, print_table, run, spec_path

if TYPE_CHECKING:
    from bcverify.solvers.program import Program


class _Case(NamedTuple):
    """A `chain` with `cover: state`. In continuous time, ℓ intervals of equal length."""

    name: str
    degree: int
    ell: int
    horizon: str


@dataclass(frozen=True)
class _Answer:
    seconds: float
    megabytes: float
    claim: float | None = None
    verdict: str = "solver error"
    operations: float = 0.0


SOLVERS = ("block", "cvxopt", "qics", "clarabel")
_LARGEST = "predator-prey-4d, degree 6, ℓ 2"
PROGRAMS = {
    "lotka-volterra, degree 6, ℓ 2": _Case("lotka-volterra", 6, 2, "inf"),
    "predator-prey-4d, degree 4, ℓ 2": _Case("predator-prey-4d", 4, 2, "1000"),
    _LARGEST: _Case("predator-prey-4d", 6, 2, "1000"),
    "linear-6d, degree 4, ℓ 2": _Case("linear-6d", 4, 2, "20"),
    "sbjl-contraction, degree 8, ℓ 10": _Case("sbjl-contraction", 8, 10, "10"),
    "sbjl-contraction, degree 8, ℓ 100": _Case("sbjl-contraction", 8, 100, "100"),
    "pendulum (modes), degree 8, ℓ 1": _Case("pendulum", 8, 1, "200"),
    "protect-ct-nonlinear-2d-as-coded (continuous time), degree 12, ℓ 2": _Case(
        "protect-ct-nonlinear-2d-as-coded", 12, 2, "5"
    ),
}
THREADS = 2
_TIME_DEGREE = 3
_CAP_RATIO = 4
"""The other solvers get at least this many times as long as the first took."""
_WARM_UP = _Case("base", 4, 1, "10")
_PRODUCT_SIZE, _PRODUCTS = 2000, 5
_THREAD_KEYS = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "NUMBA_NUM_THREADS", "RAYON_NUM_THREADS")


def report(options: Options) -> bool:
    header = ("Program", "Solver", "Seconds", "Ratio", "Peak MB", "Solver's claim", "Exact check")
    title = f"Solvers, {THREADS} threads, a cap of {options.cap} s or more"
    return print_table(title, header, _rows(options))


def _rows(options: Options) -> Iterator[Sequence[object]]:
    for title in filter(options.wants, PROGRAMS):
        base = None
        for solver in options.solvers:
            cap = round(max(options.cap, _CAP_RATIO * (base or 0)))
            done = _in_a_process(title, solver, cap, options.runs)
            if not done.output:
                ended = done.code == -signal.SIGALRM
                ratio = f"> {cap / base:.1f}" if base and ended else ""
                seconds = f"> {cap:g}" if ended else "crashed"
                yield title, solver, seconds, ratio, f"{done.megabytes:.0f}", "", "no answer"
                continue
            answer = _Answer(*json.loads(done.output))
            base = base or answer.seconds
            timing = f"{answer.seconds:.2f}", f"{answer.seconds / base:.1f}"
            claim = "" if answer.claim is None else f"{answer.claim:.7f}"
            yield title, solver, *timing, f"{answer.megabytes:.0f}", claim, answer.verdict


def report_rate(options: Options) -> bool:
    def rows() -> Iterator[Sequence[object]]:
        if options.wants(_LARGEST):
            answer = _Answer(*json.loads(_in_a_process(_LARGEST, "block", 0, options.runs).output))
            rate, peak = answer.operations / answer.seconds, _product_rate()
            figures = (answer.seconds, answer.operations / 1e9, rate / 1e9, peak / 1e9)
            yield _LARGEST, *(f"{figure:.1f}" for figure in figures), f"{rate / peak:.0%}"

    header = ("Program", "Seconds", "GFLOP", "GFLOP/s", "Matrix product, GFLOP/s", "Share")
    return print_table(f"The block method's rate, {THREADS} threads", header, rows())


def _in_a_process(title: str, solver: str, cap: int, runs: int) -> Run:
    environment = dict.fromkeys(_THREAD_KEYS, str(THREADS))
    environment["PYTHONPATH"] = f"{ROOT}:{ROOT / 'scripts'}"
    command = [sys.executable, "-m", "benchmarks.solvers", title, solver, cap, runs]
    return run(command, environment=environment)


def _product_rate() -> float:
    """Operations a second, in the fastest of a few products of large matrices."""
    import numpy as np
    from threadpoolctl import threadpool_limits

    left, right, product = np.random.default_rng(0).random((3, _PRODUCT_SIZE, _PRODUCT_SIZE))
    with threadpool_limits(THREADS):
        times = timeit.repeat(
            lambda: np.matmul(left, right, out=product), number=1, repeat=_PRODUCTS
        )
    return 2 * _PRODUCT_SIZE**3 / min(times)


def _operations(program: "Program") -> float:
    """The leading terms of one iteration in plain Cholesky. Work for accuracy is not counted."""
    total = 0.0
    for constraint in program.constraints:
        m, w = constraint.free.shape
        total += m**3 / 3 + m * m * w + m * w * w  # the Schur factor, K and KᵀK
        for n in (block.size for block in constraint.pattern.blocks):
            # Its kernel; five products with the samples; step lengths and the new scaling.
            total += m * m * n + 5 * 2 * n * n * m + 24 * n**3
    return total


def _solve(case: _Case, solver: str, cap: int, runs: int) -> _Answer:
    """Time the solver alone: the program is built before, and its answer is checked after."""
    from flint import fmpq
    from threadpoolctl import threadpool_limits

    from bcverify.methods.polynomial.check.families.scheme import Shape
    from bcverify.methods.polynomial.find.attempt import judge
    from bcverify.methods.polynomial.find.sos.lowering import Lowering
    from bcverify.methods.polynomial.find.template import Template
    from bcverify.report.rounding import format_bound
    from bcverify.solvers.program import Settings, SolverError
    from bcverify.solvers.registry import REGISTRY
    from bcverify.spec.reader import read_spec
    from benchmarks import clarabel_bridge

    problem = read_spec(spec_path(case.name), {"horizon": case.horizon}).problem
    shape = Shape(case.ell)
    if problem.system.continuous:
        shape = Shape(case.ell, _TIME_DEGREE, (fmpq(problem.horizon) / case.ell,) * case.ell)
    candidate = Template("chain", case.degree, shape, skips_unsafe=False)
    lowering = Lowering(problem, candidate)
    solve = clarabel_bridge.solve if solver == "clarabel" else REGISTRY[solver].solve
    settings = Settings(*REGISTRY.get(solver, REGISTRY["qics"]).ladder[0], threads=THREADS)
    times: list[float] = []
    for _ in range(runs):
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
        return _Answer(seconds, megabytes)
    attempt = judge(problem, candidate, lowering, solver, solution)
    verdict = f"proves {format_bound(attempt.bound)}" if attempt.proof else "fails"
    operations = solution.iterations * _operations(lowering.program)
    return _Answer(seconds, megabytes, attempt.solver_bound, verdict, operations)


if __name__ == "__main__":
    title, solver, cap, runs = sys.argv[1:]
    _solve(_WARM_UP, solver, 0, 1)  # imports and just-in-time compilation are not timed
    print(json.dumps(astuple(_solve(PROGRAMS[title], solver, int(cap), int(runs)))))
