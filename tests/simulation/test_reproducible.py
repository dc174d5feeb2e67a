"""The same seed gives the same bits, wherever the blocks run."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from tests.chain_ladder.data import LONG_TAIL
from tests.shared import missing
from tests.simulation.cases import CASES, model_of
from xl_reserving import ReservingError
from xl_reserving import functions as f
from xl_reserving.engine.core import cluster, context, runner
from xl_reserving.engine.simulation.settings import Settings
from xl_reserving.engine.simulation.simulation import simulate


def paths_of(model="bootstrap", paths=100_000):
    total = np.ones((1, 1, 1))
    with context.running(cached=False):
        simulation = simulate(model_of(*CASES["tail"]), Settings(model, paths=paths))
        return np.vstack(simulation.weighted(total, total))


@pytest.mark.parametrize("model", ["bootstrap", "bayes", "odp"])
def test_threads_blocks_and_the_number_of_paths_change_no_bit(model, monkeypatch):
    usual = paths_of(model)
    for executor in runner.InPlace(), ThreadPoolExecutor(7):
        with executor, context.running(executor=executor):
            assert np.array_equal(paths_of(model), usual)
    monkeypatch.setattr(runner, "block_size", lambda work: 333)
    assert np.array_equal(paths_of(model, 2001), usual[:, :2001])


# What the releases give. Users' workbooks hold such figures, so they may not move.
RELEASED = {
    "": 702139.99032,
    "horizon=one_year": 680385.41172,
    "process=normal; seed=2": 702488.19385,
    "process=lognormal; stream=Motor": 703335.13145,
    "process=residuals; average=simple": 703299.48803,
    "model=bayes; tail=1.05": 855607.81936,
    "model=odp": 708418.39640,
    "model=odp; horizon=one_year; last=5": 698468.05631,
    "model=calibrated": 869071.29873,
}


@pytest.mark.parametrize("options", RELEASED)
def test_released_figures_stay(options):
    figure = f.SIM_TVAR(LONG_TAIL, 0.9, None, f"paths=10000; {options}")
    assert figure == pytest.approx(RELEASED[options], rel=1e-9)


@pytest.fixture
def distributed():
    try:
        import distributed
    except ImportError:
        missing("Dask is not installed")
    return distributed


def local_cluster(distributed, workers):
    return distributed.LocalCluster(
        n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    )


def test_a_cluster_gives_the_same_bits_also_when_a_worker_is_ended(distributed):
    import psutil  # It comes with Dask.

    usual = paths_of(paths=500_000)
    with local_cluster(distributed, 2) as local:
        victim, ended = psutil.Process(local.workers[0].pid), []

        def end_a_worker(stage, done):
            if done > 0.3 and not ended:
                ended.append(done)
                victim.kill()

        with cluster.on_cluster(local.scheduler_address):
            assert np.array_equal(paths_of(paths=500_000), usual)
            assert local.scheduler.n_tasks >= 20
            with context.running(progress=end_a_worker):
                assert np.array_equal(paths_of(paths=500_000), usual)
        assert ended[0] < 0.5
        assert not victim.is_running()


def test_a_cluster_that_cannot_serve_is_refused(distributed, monkeypatch):
    monkeypatch.setattr(cluster, "WAIT_SECONDS", 0.5)
    with local_cluster(distributed, 0) as local:
        address = local.scheduler_address
        with pytest.raises(ReservingError, match="has no workers"), cluster.on_cluster(address):
            pass
        dashboard = f"127.0.0.1:{local.scheduler.http_server.port}"
        with (
            pytest.raises(ReservingError, match="No Dask scheduler"),
            cluster.on_cluster(dashboard),
        ):
            pass
    with pytest.raises(ReservingError, match="No Dask scheduler"), cluster.on_cluster(address):
        pass


@pytest.mark.parametrize("address", ["tcp://127.0.0.1:port", "127.0.0.1"])
def test_a_malformed_address_is_refused_at_once(address, distributed):
    with pytest.raises(ReservingError, match="No Dask scheduler"), cluster.on_cluster(address):
        pass


def test_the_analytic_functions_load_no_compiler():
    code = (
        "import sys; from xl_reserving import functions as f;"
        "f.MACK_SE([[10, 15, 16], [14, 19, None], [12, None, None]]); print('numba' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"
