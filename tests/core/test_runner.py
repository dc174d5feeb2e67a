import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest

from xl_reserving import ReservingError
from xl_reserving.engine.core import cache, context, runner


def numbers(first, count):
    return np.arange(first, first + count) * np.array([[1.0], [-1.0]])


def test_blocks_are_joined_in_order_with_progress():
    seen = []
    with context.running(progress=lambda stage, done: seen.append(done)):
        assert np.array_equal(runner.collect_paths(numbers, 1000, 64), numbers(0, 1000))
    assert seen == sorted(seen)
    assert (seen[0], seen[-1]) == (0, 1)


def test_cancelling_neither_waits_for_running_tasks_nor_starts_more():
    release, started = threading.Event(), []

    def stuck():
        started.append(True)
        release.wait(60)

    def cancel(stage, done):
        if started:
            raise KeyboardInterrupt

    with ThreadPoolExecutor(2) as pool:
        with context.running(executor=pool, progress=cancel), pytest.raises(KeyboardInterrupt):
            list(runner.run_all([stuck] * 100, "Waiting"))
        release.set()
    assert len(started) <= 2


def test_cancelling_stops_a_segment_at_its_next_block():
    started, release, ended, blocks = threading.Event(), threading.Event(), threading.Event(), []

    def block():
        blocks.append(True)
        started.set()
        release.wait(60)

    def segment():
        try:
            list(runner.run_all([block] * 100, "Blocks"))
        finally:
            ended.set()

    def cancel(stage, done):
        if started.is_set():
            raise KeyboardInterrupt

    with context.running(progress=cancel), pytest.raises(KeyboardInterrupt):
        list(runner.run_all([segment, list], "Segments"))
    release.set()
    assert ended.wait(60)
    assert len(blocks) == 1


def test_only_a_few_results_wait_in_memory():
    started = []
    with ThreadPoolExecutor(2) as pool, context.running(executor=pool):
        results = runner.run_all([partial(started.append, n) for n in range(5000)], "Counting")
        next(results)
    assert len(started) <= 2 * runner.cores() + 1


def test_a_task_inherits_the_context_and_keeps_its_blocks_on_its_thread():
    def task():
        threads = set(runner.run_all([threading.get_ident] * 5, "Inner"))
        return threads == {threading.get_ident()}, context.current().cached, np.geterr()["over"]

    with context.running(cached=False), np.errstate(over="raise"):
        assert list(runner.run_all([task] * 3, "Outer")) == [(True, False, "raise")] * 3


def test_long_work_is_refused_only_in_a_cell():
    runner.refuse_long_work(10**7, 100)
    with context.running(in_cell=True), pytest.raises(ReservingError, match=r"paths=5000000\b"):
        runner.refuse_long_work(10**7, 100)


@pytest.fixture
def computed(empty_cache):
    calls = []

    def ask(*inputs):
        return cache.remembered(inputs, lambda: calls.append(inputs) or np.zeros(1000))

    return ask, calls


def test_the_cache_goes_by_content_and_is_read_only(computed):
    ask, calls = computed
    first = ask(np.arange(4.0), {1, 2})
    assert ask(np.arange(4.0), {2, 1}) is first
    assert not first.flags.writeable
    for inputs in [(np.arange(4.0).reshape(2, 2), {1, 2}), ((1,), 2), ((1, 2),), ("1", 2), (1, 2)]:
        ask(*inputs)
    assert len(calls) == 6
    with context.running(cached=False):
        assert ask(np.arange(4.0), {1, 2}) is not first
    with pytest.raises(TypeError, match="no content"):
        ask(object())


def test_the_cache_drops_what_was_used_longest_ago(computed, monkeypatch):
    ask, calls = computed
    monkeypatch.setattr(cache, "MOST_BYTES", 25_000)  # Room for two.
    for name in "abacab":
        ask(name)
    assert calls == [("a",), ("b",), ("c",), ("b",)]


def test_large_results_do_not_push_out_small_ones(computed, monkeypatch):
    ask, calls = computed
    monkeypatch.setattr(cache, "MOST_BYTES", 250_000)  # Room for two large ones.
    ask("small")
    for name in "abcd":
        cache.remembered(name, lambda: np.zeros(12_000))
    ask("small")
    assert calls == [("small",)]
