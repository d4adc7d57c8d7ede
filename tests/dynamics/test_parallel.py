import _thread
import io
import multiprocessing
import os
import pickle
import sys
import threading
from concurrent.futures import Executor, Future, ThreadPoolExecutor

import astropy.units as u
import pytest
from numpy.testing import assert_array_equal

import minorbody_astropy as mb
from minorbody_astropy.dynamics._engine import _block
from tests.dynamics.orbits import EPOCH, beside, near_earth

ORBITS = near_earth(1500)
TIME = EPOCH + [-300, 900] * u.day


def positions(**options):
    return mb.propagate(ORBITS, TIME, **options).position.value


@pytest.fixture(scope="module")
def serial():
    return positions(workers=1)


@pytest.mark.parametrize("workers", [2, 7])
def test_threads_give_the_same_bits(serial, workers):
    assert_array_equal(positions(workers=workers), serial)
    one, many = (mb.close_approaches(ORBITS, *TIME, workers=n) for n in (1, workers))
    assert len(one) > 0
    assert_array_equal(one["distance"], many["distance"])


def test_calls_from_several_threads(serial):
    with ThreadPoolExecutor(4) as pool:
        for result in pool.map(lambda _: positions(workers=2), range(4)):
            assert_array_equal(result, serial)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*multi-threaded.*fork:DeprecationWarning")
def test_a_forked_child_after_a_threaded_run(serial):
    positions(workers=2)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert_array_equal(pool.apply_async(positions, kwds={"workers": 2}).get(120), serial)


def test_tasks_carry_no_coefficients(serial):
    sizes = []

    class ByPickle(Executor):
        def submit(self, function, *arguments):
            message = pickle.dumps((function, arguments))
            sizes.append(len(message))
            function, arguments = pickle.loads(message)
            future = Future()
            future.set_result(function(*arguments))
            return future

    assert_array_equal(positions(executor=ByPickle()), serial)
    assert sum(sizes) < 200 * len(ORBITS)


def test_dask_survives_the_loss_of_a_worker(serial):
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with (
        distributed.LocalCluster(host="127.0.0.1", silence_logs=60, **options) as cluster,
        distributed.Client(cluster) as client,
    ):
        executor, before = client.get_executor(), client.run(os.getpid)
        assert_array_equal(positions(executor=client), serial)
        futures = []

        class Saboteur(Executor):
            """Kill a worker when some tasks are done and others are not."""

            def submit(self, function, *arguments):
                futures.append(executor.submit(function, *arguments))
                if len(futures) == 2:
                    futures[0].result()
                if len(futures) == 6:
                    os.kill(min(before.values()), 9)
                return futures[-1]

        assert_array_equal(positions(executor=Saboteur(), workers=4), serial)
        client.wait_for_workers(2, timeout=120)
        assert len(futures) > 6
        assert min(before.values()) not in client.run(os.getpid).values()


@pytest.mark.parametrize("workers", [1, 2])
def test_ctrl_c_stops_the_work(monkeypatch, workers):
    satellites = beside("earth", [[9000, 0, 0]] * 128, [0, 6.6, 0])  # 5,000 calls' worth of steps
    calls, advance = [], _block.advance

    def interrupted(*arguments):
        calls.append(None)
        if len(calls) == 3:
            _thread.interrupt_main()
        return advance(*arguments)

    monkeypatch.setattr(_block, "advance", interrupted)
    with pytest.raises(KeyboardInterrupt):
        mb.propagate(satellites, EPOCH + 30 * u.year, workers=workers)
    for thread in threading.enumerate():
        if thread.name.startswith("minorbody"):
            thread.join()
    assert len(calls) < 100


@pytest.mark.parametrize(("progress", "shown"), [(True, True), (False, False), (None, False)])
def test_the_progress_bar(monkeypatch, progress, shown):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    monkeypatch.setattr(sys, "stderr", Terminal())
    monkeypatch.setattr("minorbody_astropy._tasks._PATIENCE", 1e9)
    positions(progress=progress)
    assert ("100.00%" in sys.stderr.getvalue()) == shown
