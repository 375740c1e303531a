"""`load`, `synthesize`, `check` and `simulate`."""

import secrets
import warnings
from collections.abc import Mapping
from contextlib import closing
from dataclasses import replace
from os import PathLike
from typing import Any

from bcverify.api.arguments import file_path, seconds, text, whole
from bcverify.api.data import option_texts, without_sympy
from bcverify.api.result import Result
from bcverify.batch.stored import Sealed, seal
from bcverify.methods.tables import PRELOAD
from bcverify.report.document import MAX_REPORT_BYTES
from bcverify.report.reader import parse_report
from bcverify.report.verify import verify_report
from bcverify.simulation.estimate import Estimate
from bcverify.spec.contents import Spec
from bcverify.spec.document.encoding import read_text
from bcverify.spec.reader import read_spec, spec_from_data
from bcverify.workers.executor import InProcess
from bcverify.workers.limit import TimeLimit
from bcverify.workers.placement import open_executor

Source = str | PathLike[str] | Mapping[str, Any]

_DATA = "spec"
"""What messages call a spec that came from no file."""


def load(source: Source, **overrides: object) -> Spec:
    """Read a spec from a file, or from a mapping of the same shape that may hold sympy objects.

    `overrides` are the options of `bcverify synth` that replace parts of a spec, as in
    `degree=[4, 6]` or `on_exit="unsafe"`. Raises `InputError`.
    """
    if isinstance(source, Mapping):
        return spec_from_data(without_sympy(source, _DATA), _DATA, option_texts(overrides, _DATA))
    path = file_path(_DATA, source, "a path or a mapping")
    return read_spec(path, option_texts(overrides, str(path)))


def synthesize(
    spec: Spec | Source,
    *,
    solver: str = "auto",
    jobs: int | None = None,
    time_limit: float | None = None,
    scheduler: str | None = None,
) -> Result:
    """Search for a certificate and prove its bound. Finding none is a result, and raises nothing.

    It runs in this process unless there are several jobs, a time limit or a Dask scheduler.
    """
    solver = "auto" if solver is None else text("solver", solver, "a solver's name")
    jobs = None if jobs is None else whole("jobs", jobs, 1)
    time_limit = None if time_limit is None else seconds("time_limit", time_limit)
    scheduler = None if scheduler is None else text("scheduler", scheduler, "an address as text")
    spec = _loaded(spec)
    here = jobs in (None, 1) and time_limit is None and scheduler is None
    with closing(
        InProcess()
        if here
        else open_executor(jobs or (None if scheduler else 1), scheduler, warnings.warn, PRELOAD)
    ) as executor:
        # A worker loads the solvers while this process loads the search.
        from bcverify.search.diagnosis import diagnose
        from bcverify.search.search import Search, Slots

        search = Search(spec, solver, limit := TimeLimit(time_limit))
        found = search.run(Slots(executor))
    if search.error:
        raise search.error
    sealed = seal(spec, found, limit)
    advice = () if sealed.cut_short else diagnose(sealed.result, spec.target, limit)
    result = replace(sealed.result, notes=(*sealed.result.notes, *advice))
    return Result(replace(sealed, result=result), spec.name, spec.target, spec.warnings)


def check(path: str | PathLike[str], *, spec: Spec | Source | None = None) -> Result:
    """Re-prove a report with no solver. With `spec`, also demand that it is about that problem.

    Raises `Rejected` if it claims more than it proves, and `InputError` if it is malformed.
    """
    spec = None if spec is None else _loaded(spec)
    file = file_path("path", path)
    content = read_text(file, MAX_REPORT_BYTES)
    report = parse_report(content, str(file))
    result = verify_report(report, spec.problem if spec else None)
    return Result(Sealed(content, result), report.name, None, (spec or report).warnings)


def simulate(
    spec: Spec | Source, *, runs: int | None = None, seed: int | None = 0, steps: int | None = None
) -> Estimate:
    """Estimate the probability of the spec's claim from the worst start found. This is not a proof.

    A `seed` of None draws a fresh one, as in NumPy.
    """
    from bcverify.simulation import monte_carlo

    runs = None if runs is None else whole("runs", runs, 1)
    seed = secrets.randbits(64) if seed is None else whole("seed", seed, 0)
    steps = None if steps is None else whole("steps", steps, 0)
    return monte_carlo.simulate(_loaded(spec).problem, runs, seed, steps)


def _loaded(spec: Spec | Source) -> Spec:
    return spec if isinstance(spec, Spec) else load(spec)
