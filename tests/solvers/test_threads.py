from threading import Barrier, current_thread

import pytest

from bcverify.solvers.threads import side_by_side


@pytest.mark.parametrize("threads", [2, 5])
@pytest.mark.parametrize("count", [0, 1, 3, 200])
def test_results_come_in_the_order_of_the_calls(threads, count):
    with side_by_side(threads) as spread:
        assert spread(pow, range(count), [2] * count) == [i * i for i in range(count)]


def test_calls_overlap_and_the_caller_takes_one():
    meeting = Barrier(3, timeout=60)

    def meet(_):
        meeting.wait()
        return current_thread()

    with side_by_side(3) as spread:
        used = set(spread(meet, range(3)))
    assert len(used) == 3
    assert current_thread() in used


@pytest.mark.parametrize("in_caller", [True, False])
def test_an_error_in_any_thread_reaches_the_caller(in_caller):
    meeting, caller = Barrier(2, timeout=60), current_thread()

    def fail(_):
        meeting.wait()
        if (current_thread() is caller) == in_caller:
            raise ArithmeticError

    with side_by_side(2) as spread, pytest.raises(ArithmeticError):
        spread(fail, range(2))
