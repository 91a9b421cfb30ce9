import threading

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from shopgym.envs.crew import Crew, first_piece, next_piece
from shopgym.problems.jit import Ints, Record, threaded
from shopgym.problems.jit.atomics import anew


class Tally(Record):
    counts: Ints


@threaded
def count_episodes(tally, piles, thread):
    first, stop = first_piece(piles, thread)
    while first < stop:
        for index in range(first, stop):
            anew(tally).counts[index] += 1
        first, stop = next_piece(piles, thread, stop - first)


@given(episodes=st.integers(1, 300), threads=st.integers(1, 5))
def test_every_episode_is_worked_on_once_in_each_run_and_in_that_runs_array(episodes, threads):
    crew, tally, runs = Crew(episodes, threads), Tally(counts=np.zeros(episodes, np.int64)), []
    for _ in range(30):
        tally.counts = np.zeros(episodes, np.int64)
        crew.run(lambda piles, thread: count_episodes(tally, piles, thread))
        runs.append(tally.counts)
        assert (tally.counts == 1).all()
    assert (np.array(runs) == 1).all()


def test_a_thread_that_is_held_up_is_helped_and_its_error_reaches_the_caller():
    is_open, has_begun, is_alone, done = threading.Event(), threading.Event(), threading.Event(), []

    def work(piles, thread):
        if thread:
            is_open.wait(60)
            first_piece(piles, thread)
            has_begun.set()
            is_alone.wait(60)
            raise IndexError("held up")
        first, stop = first_piece(piles, thread)
        is_open.set()
        has_begun.wait(60)
        while first < stop:
            done.append(first)
            first, stop = next_piece(piles, thread, stop - first)
        is_alone.set()

    crew, before = Crew(48, 2), threading.active_count()
    with pytest.raises(IndexError, match="held up"):
        crew.run(work)
    assert done == [0, 8, 16, 32, 40]
    assert threading.active_count() <= before

    tally = Tally(counts=np.zeros(48, np.int64))
    crew.run(lambda piles, thread: count_episodes(tally, piles, thread))
    assert (tally.counts == 1).all()
