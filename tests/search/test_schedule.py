"""The driver, on an executor whose attempts end in a seeded random order."""

import random
from dataclasses import dataclass
from functools import partial
from threading import Barrier

import pytest

from bcverify.report.writer import render_report
from bcverify.search import settings
from bcverify.search.schedule import drive
from bcverify.search.search import Search, Slots
from bcverify.spec.reader import read_spec
from bcverify.workers.interrupt import Interrupt
from bcverify.workers.limit import TimeLimit
from tests.support.commands import small


@dataclass(eq=False)
class Task:
    owner: "Shuffler"
    attempt: object
    finished: bool = False

    def done(self):
        return self.finished

    def collect(self):
        self.stop()
        return self.attempt

    def stop(self):
        self.owner.tasks.remove(self)


class Shuffler(TimeLimit):
    """Both executor and clock: one of its tasks ends each time that a search waits."""

    is_remote = False

    def __init__(self, slots, solve, seed=0):
        super().__init__()
        self.slots, self.solve, self.random = lambda: slots, solve, random.Random(seed)
        self.tasks, self.most, self.seen = [], 0, []

    def start(self, task, wake, threads=None):
        self.tasks.append(Task(self, self.solve(task)))
        self.most = max(self.most, len(self.tasks))
        return self.tasks[-1]

    def wait(self, event, seconds):
        self.seen.append(len(self.tasks))
        for task in self.random.sample(own := [*self.tasks], min(len(own), 1)):
            task.finished = True


@pytest.fixture
def case():
    overrides = {"family": "chain", "degree": "2,4,6", "ell": "1..3", "target": "0.999"}
    spec = read_spec(small("small.yaml"), overrides)
    answers = {}

    def solve(task):
        key = str(task.problem.initial), str(task)
        return answers[key] if key in answers else answers.setdefault(key, task(1))

    return spec, solve


def test_the_result_does_not_depend_on_the_order_in_which_attempts_end(case):
    spec, solve = case
    results = []
    for seed in range(20):
        executor = Shuffler(1 + seed % 4, solve, seed)
        results.append(Search(spec, limit=executor).run(Slots(executor)))
        assert executor.most == executor.slots()
        assert not executor.tasks
    assert len(results[0].attempts) > 1
    assert len({render_report(result, "same", None) for result in results}) == 1


def test_only_as_many_specs_are_open_as_there_are_slots(case):
    spec, solve = case
    executor, opened, together = Shuffler(3, solve), [], Barrier(3, timeout=120)
    slots = Slots(executor)

    def job(i):
        opened.append(i)
        assert len(opened) <= 3
        together.wait()
        Search(spec, limit=executor).run(slots)
        opened.remove(i)
        return i

    ended = drive([partial(job, i) for i in range(6)], slots, Interrupt())
    assert sorted(ended) == [*range(6)] and not executor.tasks


def test_a_search_leaves_a_slot_for_each_other_open_spec(case):
    spec, solve = case
    executor = Shuffler(4, solve)
    Search(spec, limit=executor).run(Slots(executor, specs=3))
    assert executor.seen[0] == 2


def test_a_guess_makes_way_for_a_large_task_that_may_meet_the_target(case, monkeypatch):
    spec, solve = case
    monkeypatch.setattr(settings, "WORTH_FINISHING", -1.0)
    executor, seen = Shuffler(9, solve), []

    def wait(event, seconds):
        """No task ends, and from the second time on each counts as large."""
        seen.append(len(executor.tasks))
        if len(seen) == 2:
            monkeypatch.setattr(settings, "LARGE", 0.0)
        if len(seen) == 3:
            executor.interrupt.request("enough")

    executor.wait = wait
    (search := Search(spec, limit=executor)).run(Slots(executor))
    assert seen[0] == seen[1] > seen[2] == 1 + search.parts_left
