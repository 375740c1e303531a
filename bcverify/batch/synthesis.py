"""The work of `synth`: specs to searches, and finished searches to reports and summaries."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from bcverify.batch.stored import require_replaceable, save, seal, stored_proof
from bcverify.batch.summary import NoResult, Summary
from bcverify.search.diagnosis import diagnose
from bcverify.search.schedule import Watcher, drive
from bcverify.search.search import Search, Slots
from bcverify.spec.errors import InputError
from bcverify.spec.reader import read_spec
from bcverify.workers.executor import Executor, Stopped
from bcverify.workers.interrupt import Interrupt
from bcverify.workers.limit import TimeLimit

_READING_GRACE = 2.0
"""Seconds for which a spec is still read past its limit, so that it gets a report."""


@dataclass
class Synthesis:
    """One run of `synth`.

    `specs` are as `find_specs` gives them, and `summaries` fills as they end. `explain` is given a
    spec and a line about a decision of its search.
    """

    specs: Mapping[Path, InputError | None]
    reports: Mapping[Path, Path]
    overrides: Mapping[str, str]
    solver: str
    time_limit: float | None
    resume: bool
    interrupt: Interrupt
    explain: Callable[[Path, str], None] | None = None
    summaries: dict[Path, Summary] = field(default_factory=dict)

    def run(
        self, executor: Executor, watch: Watcher | None = None, at_once: int | None = None
    ) -> list[Summary]:
        """A summary for every spec, in the order of the specs. `at_once` is that of `drive`."""
        slots = Slots(executor)
        jobs = (partial(self._timed, path, slots) for path in self.specs)
        for path, summary in drive(jobs, slots, self.interrupt, watch, at_once):
            self.summaries[path] = summary
        unrun = Summary(NoResult.NOT_RUN, notes=(f"Not started: {self.interrupt.reason}.",))
        return [self.summaries.get(path) or replace(unrun, spec=path) for path in self.specs]

    def _timed(self, path: Path, slots: Slots) -> tuple[Path, Summary]:
        started = time.monotonic()
        try:
            summary = self._summary(path, slots, TimeLimit(self.time_limit, self.interrupt))
        except InputError as error:
            summary = Summary(NoResult.ERROR, error=str(error))
        except Stopped as reason:
            summary = Summary.stopped("Reading the spec or its stored proof", reason)
        return path, replace(summary, spec=path, seconds=time.monotonic() - started)

    def _summary(self, path: Path, slots: Slots, limit: TimeLimit) -> Summary:
        if fault := self.specs[path]:
            raise fault
        spec = limit.run(read_spec, path, self.overrides, grace=_READING_GRACE)
        report = self.reports[path]
        if self.resume and (stored := stored_proof(report, spec.problem, limit)):
            summary = Summary.of(stored, spec.name, spec.target, spec.warnings)
            if not summary.exit_code:
                return replace(summary, report=report, resumed=True)
        require_replaceable(report)
        search = Search(spec, self.solver, limit, self.explain and partial(self.explain, path))
        sealed = seal(spec, search.run(slots), limit)
        summary = Summary.of(sealed.result, spec.name, spec.target, spec.warnings)
        cut_short = bool(search.cut) or sealed.cut_short
        summary = replace(summary, notes=sealed.result.notes, cut_short=cut_short)
        if search.error:
            if summary.bound == 0:
                raise search.error
            summary = replace(summary, error=str(search.error))  # what was proved is still saved
        try:
            saved = save(sealed, report, limit)
        except InputError as error:
            return replace(summary, error=str(error))
        advice = () if sealed.cut_short else diagnose(sealed.result, spec.target, limit)
        notes = (*summary.notes, *advice, *saved.notes)
        return replace(summary, report=saved.path, kept=saved.kept, notes=notes)
