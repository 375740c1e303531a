"""The work of `synth`: specs to searches, and finished searches to reports and verdicts."""

import time
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from bcverify.batch.stored import require_replaceable, save, seal, stored_proof
from bcverify.batch.verdict import NoResult, Verdict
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
    """`specs` are as `find_specs` gives them, and `verdicts` fills as they end."""

    specs: Mapping[Path, InputError | None]
    reports: Mapping[Path, Path]
    overrides: Mapping[str, str]
    solver: str
    time_limit: float | None
    resume: bool
    interrupt: Interrupt
    verdicts: dict[Path, Verdict] = field(default_factory=dict)

    def run(
        self, executor: Executor, watch: Watcher | None = None, at_once: int | None = None
    ) -> list[Verdict]:
        """A verdict for every spec, in the order of the specs. `at_once` is that of `drive`."""
        slots = Slots(executor)
        jobs = (partial(self._timed, path, slots) for path in self.specs)
        for path, verdict in drive(jobs, slots, self.interrupt, watch, at_once):
            self.verdicts[path] = verdict
        unrun = Verdict(NoResult.NOT_RUN, notes=(f"Not started: {self.interrupt.reason}.",))
        return [self.verdicts.get(path) or replace(unrun, spec=path) for path in self.specs]

    def _timed(self, path: Path, slots: Slots) -> tuple[Path, Verdict]:
        started = time.monotonic()
        try:
            verdict = self._verdict(path, slots, TimeLimit(self.time_limit, self.interrupt))
        except InputError as error:
            verdict = Verdict(NoResult.ERROR, error=str(error))
        except Stopped as reason:
            verdict = Verdict.stopped("Reading the spec or its stored proof", reason)
        return path, replace(verdict, spec=path, seconds=time.monotonic() - started)

    def _verdict(self, path: Path, slots: Slots, limit: TimeLimit) -> Verdict:
        if fault := self.specs[path]:
            raise fault
        spec = limit.run(read_spec, path, self.overrides, grace=_READING_GRACE)
        report = self.reports[path]
        if self.resume and (stored := stored_proof(report, spec.problem, limit)):
            verdict = Verdict.of(stored, spec.name, spec.target, spec.warnings)
            if not verdict.exit_code:
                return replace(verdict, report=report, resumed=True)
        require_replaceable(report)
        search = Search(spec, self.solver, limit)
        sealed = seal(spec, search.run(slots), limit)
        verdict = Verdict.of(sealed.result, spec.name, spec.target, spec.warnings)
        cut_short = bool(search.cut) or sealed.cut_short
        verdict = replace(verdict, notes=sealed.result.notes, cut_short=cut_short)
        if search.error:
            if verdict.bound == 0:
                raise search.error
            verdict = replace(verdict, error=str(search.error))  # what was proved is still saved
        try:
            saved = save(sealed, report, limit)
        except InputError as error:
            return replace(verdict, error=str(error))
        advice = () if sealed.cut_short else diagnose(sealed.result, spec.target, limit)
        notes = (*verdict.notes, *advice, *saved.notes)
        return replace(verdict, report=saved.path, kept=saved.kept, notes=notes)
