"""The kernels' random streams, and the running of blocks on threads."""

import threading
import time

import numba
import numpy as np
import pytest
from scipy import stats

from relkit import InputError
from relkit._computing.random import STEP, mix, stream, to_unit, uniform
from relkit._computing.replications import run_blocks


@numba.njit
def draws(seeds, replications, purposes, length):
    out = np.empty((seeds, replications, purposes, length))
    streams = np.empty(1, np.uint64)
    for seed, replication, purpose in np.ndindex(out.shape[:3]):
        streams[0] = stream(seed, replication, purpose)
        for i in range(length):
            out[seed, replication, purpose, i] = uniform(streams, 0)
    return out


def test_mix_gives_the_known_outputs_of_splitmix64():
    words = [mix(np.uint64((1234567 + i * int(STEP)) % 2**64)) for i in (1, 2, 3)]
    assert words == [6457827717110365317, 3203168211198807973, 9817491932198370423]


def test_a_unit_draw_is_never_0_or_1():
    assert 0 < to_unit(np.uint64(0)) < 1e-15
    assert 1 - 1e-15 < to_unit(np.uint64(2**64 - 1)) < 1


@pytest.mark.parametrize("axis", range(4), ids=["seeds", "replications", "purposes", "one stream"])
def test_neighbours_are_uniform_and_independent(axis):
    values = draws(*(100_000 if i == axis else 1 for i in range(4))).ravel()
    assert stats.kstest(values, "uniform").pvalue > 1e-3
    pairs, _, _ = np.histogram2d(values[::2], values[1::2], 20, [(0, 1), (0, 1)])
    assert stats.chisquare(pairs.ravel()).pvalue > 1e-3


def test_no_two_streams_overlap():
    values = draws(20, 20, 20, 20)
    assert np.unique(values).size == values.size


@pytest.mark.parametrize("threads", ["1", "3"])
def test_blocks_come_in_order_and_cover_the_count(monkeypatch, threads):
    monkeypatch.setenv("RELKIT_THREADS", threads)

    def work(first, last, stop):
        time.sleep(0.002 * (first % 3))
        return list(range(first, last))

    assert np.concatenate(list(run_blocks(work, 103, 4, "test"))).tolist() == list(range(103))
    assert list(run_blocks(work, 0, 4, "test")) == []


def test_only_a_few_blocks_run_ahead(monkeypatch):
    monkeypatch.setenv("RELKIT_THREADS", "2")
    started = []
    blocks = run_blocks(lambda first, last, stop: started.append(first), 10_000, 1, "test")
    next(blocks)
    blocks.close()
    assert 1 <= len(started) < 50


def test_a_fault_reaches_the_caller_and_stops_the_other_blocks(monkeypatch):
    monkeypatch.setenv("RELKIT_THREADS", "2")
    running, told = threading.Event(), []

    def work(first, last, stop):
        if first == 0:
            running.wait(30)
            raise ZeroDivisionError
        running.set()
        for _ in range(3000):
            if stop[0]:
                return told.append(first)
            time.sleep(0.01)

    with pytest.raises(ZeroDivisionError):
        list(run_blocks(work, 2, 1, "test"))
    assert told == [1]


@pytest.mark.parametrize("value", ["0", "-1", "many"])
def test_a_bad_thread_count_is_named(monkeypatch, value):
    monkeypatch.setenv("RELKIT_THREADS", value)
    with pytest.raises(InputError, match="RELKIT_THREADS"):
        list(run_blocks(lambda *_: None, 2, 1, "test"))
