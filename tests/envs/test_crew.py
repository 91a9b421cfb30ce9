import threading

import pytest
from hypothesis import given
from hypothesis import strategies as st

from shopgym.envs.crew import Crew


@given(episodes=st.integers(1, 70), threads=st.integers(1, 5))
def test_every_episode_is_worked_on_once_in_each_run(episodes, threads):
    crew = Crew(episodes, threads)
    for _ in range(3):
        seen = []
        crew.run(lambda first, stop, seen=seen: seen.extend(range(first, stop)))
        assert sorted(seen) == list(range(episodes))


def test_a_thread_that_is_held_up_is_helped_and_its_error_reaches_the_caller():
    caller, has_begun, is_alone, done = threading.current_thread(), threading.Event(), threading.Event(), []

    def work(first, stop):
        if threading.current_thread() is not caller:
            has_begun.set()
            is_alone.wait(60)
            raise IndexError("held up")
        has_begun.wait(60)
        done.append(first)
        if len(done) == 7:
            is_alone.set()

    with pytest.raises(IndexError, match="held up"):
        Crew(8, 2).run(work)
    assert done == [0, 1, 2, 3, 7, 6, 5]
