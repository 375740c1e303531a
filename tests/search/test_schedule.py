"""The driver, on an executor whose attempts end in a seeded random order."""

import random
from dataclasses import dataclass

import pytest

from bcverify.search import settings
from bcverify.search.schedule import drive
from bcverify.search.search import Search
from bcverify.spec.reader import read_spec
from bcverify.workers.interrupt import Interrupt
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


class Shuffler(Interrupt):
    """Both executor and clock: one of its tasks ends each time that the driver waits."""

    is_remote = False

    def __init__(self, slots, solve, seed=0):
        super().__init__()
        self.slots, self.solve, self.random = lambda: slots, solve, random.Random(seed)
        self.tasks, self.most = [], 0

    def start(self, task, wake, threads=None):
        self.tasks.append(Task(self, self.solve(task)))
        self.most = max(self.most, len(self.tasks))
        return self.tasks[-1]

    def wait(self, seconds):
        self.random.choice(self.tasks).finished = True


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
        (search,) = drive([Search(spec)], executor, executor)
        results.append(search.result())
        assert executor.most == executor.slots()
        assert not executor.tasks
    assert len(results[0].attempts) > 1
    assert all(result == results[0] for result in results)


def test_only_as_many_specs_are_open_as_there_are_slots(case):
    spec, solve = case
    refuted = read_spec(small("refuted.yaml", start="1"))
    executor, opened = Shuffler(3, solve), []

    def searches():
        for i in range(40):
            opened.append(Search(spec if i % 8 == 0 else refuted))
            assert len(opened) <= 3
            yield opened[-1]

    ended = 0
    for search in drive(searches(), executor, executor):
        opened.remove(search)
        ended += 1
    assert (ended, executor.most) == (40, 3)


def test_a_guess_makes_way_for_a_large_task_that_may_meet_the_target(case, monkeypatch):
    spec, solve = case
    monkeypatch.setattr(settings, "WORTH_FINISHING", -1.0)
    search, executor = Search(spec), Shuffler(9, solve)
    while search.start_next(executor):
        pass
    guessing = len(executor.tasks)
    search.advance()
    assert len(executor.tasks) == guessing
    monkeypatch.setattr(settings, "LARGE", 0.0)
    search.advance()
    assert guessing > len(executor.tasks) == 1 + search.parts_left
