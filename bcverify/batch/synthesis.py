"""The work of `synth`: specs to searches, and finished searches to reports and verdicts."""

import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from bcverify.batch.stored import require_replaceable, save, seal, stored_proof
from bcverify.batch.verdict import NoResult, Verdict
from bcverify.search.diagnosis import diagnose
from bcverify.search.schedule import Watcher, drive
from bcverify.search.search import Search
from bcverify.spec.contents import Spec
from bcverify.spec.errors import InputError
from bcverify.spec.reader import read_spec
from bcverify.workers.executor import Executor
from bcverify.workers.interrupt import Interrupt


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
    _open: dict[Search, tuple[Path, float]] = field(default_factory=dict)

    def run(
        self, executor: Executor, watch: Watcher | None = None, at_once: int | None = None
    ) -> list[Verdict]:
        """A verdict for every spec, in the order of the specs. `at_once` is that of `drive`."""
        for search in drive(self._searches(), executor, self.interrupt, watch, at_once):
            path, started = self._open.pop(search)
            try:
                verdict = self._finish(search, self.reports[path])
            except InputError as error:
                verdict = Verdict(NoResult.ERROR, error=str(error))
            self._record(path, verdict, started)
        unrun = Verdict(NoResult.NOT_RUN, notes=(f"Not started: {self.interrupt.reason}.",))
        return [self.verdicts.get(path) or replace(unrun, spec=path) for path in self.specs]

    def _searches(self) -> Iterator[Search]:
        """Open each spec when its turn comes. One that is bad or already proved ends here."""
        for path, fault in self.specs.items():
            if self.interrupt.reason:
                return
            started = time.monotonic()
            try:
                if fault:
                    raise fault
                spec = read_spec(path, self.overrides)
                if self.resume and (verdict := _resumed(spec, self.reports[path])):
                    self._record(path, verdict, started)
                    continue
                require_replaceable(self.reports[path])
                search = Search(spec, self.solver, self.time_limit, self.interrupt)
            except InputError as error:
                self._record(path, Verdict(NoResult.ERROR, error=str(error)), started)
            else:
                self._open[search] = (path, started)
                yield search

    def _finish(self, search: Search, report: Path) -> Verdict:
        sealed = seal(spec := search.spec, search.result())
        verdict = Verdict.of(sealed.result, spec.name, spec.target, spec.warnings)
        if search.error:
            if verdict.bound == 0:
                raise search.error
            verdict = replace(verdict, error=str(search.error))  # what was proved is still saved
        notes = sealed.result.notes
        try:
            saved = save(sealed, report)
        except InputError as error:
            return replace(verdict, notes=notes, error=str(error), cut_short=bool(search.cut))
        target, left = search.spec.target, search.seconds_left
        notes += tuple(diagnose(sealed.result, target, left, lambda: bool(self.interrupt.reason)))
        notes += saved.notes
        return replace(
            verdict, report=saved.path, kept=saved.kept, notes=notes, cut_short=bool(search.cut)
        )

    def _record(self, path: Path, verdict: Verdict, started: float) -> None:
        self.verdicts[path] = replace(verdict, spec=path, seconds=time.monotonic() - started)


def _resumed(spec: Spec, report: Path) -> Verdict | None:
    stored = stored_proof(report, spec.problem)
    verdict = stored and Verdict.of(stored, spec.name, spec.target, spec.warnings)
    if not verdict or verdict.exit_code:
        return None
    return replace(verdict, report=report, resumed=True)
