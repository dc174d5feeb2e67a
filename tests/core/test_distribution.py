import numpy as np
import pytest

from xl_reserving import ReservingError
from xl_reserving.engine.core.distribution import Distribution, require_paths_for

TEN = Distribution(np.array([3.0, 10, 1, 7, 5, 9, 2, 8, 6, 4]))


def test_by_hand():
    assert TEN.mean.value == 5.5
    assert TEN.sd.value == pytest.approx((82.5 / 9) ** 0.5)
    assert TEN.quantile(0.75).value == 7.75
    assert TEN.tvar(0.8).value == pytest.approx(9.5)
    assert TEN.tvar(0.75).value == pytest.approx((10 + 9 + 8 / 2) / 2.5)
    assert TEN.probability(3).value == 0.3
    assert TEN.first(3).mean.value == pytest.approx(14 / 3)


def test_agrees_with_numpy_and_scipy():
    values = np.random.default_rng(1).lognormal(size=10_001)
    distribution = Distribution(values)
    for level in [1e-4, 0.005, 0.3333, 0.5, 0.995, 0.9999]:
        assert distribution.quantile(level).value == pytest.approx(np.quantile(values, level))


def test_the_stated_errors_are_the_scatter_between_runs():
    runs = [Distribution(row) for row in np.random.default_rng(2).gamma(4, size=(600, 10_000))]
    measures = np.array([[d.mean, d.sd, d.quantile(0.99), d.tvar(0.99)] for d in runs])
    scatter, stated = measures[..., 0].std(axis=0), measures[..., 1].mean(axis=0)
    assert stated == pytest.approx(scatter, rel=4 / (2 * len(runs)) ** 0.5)


def test_a_certain_amount_has_no_error():
    certain = Distribution(np.full(1000, 0.1))
    assert certain.mean == certain.quantile(0.99) == certain.tvar(0.99) == (0.1, 0)
    assert certain.sd == (0, 0)
    assert certain.histogram()[1].tolist() == [1]


def test_one_wild_path_does_not_squeeze_the_histogram():
    edges, shares = Distribution(np.append(np.linspace(0, 1, 9999), 1e9)).histogram(10)
    assert (edges[0], edges[-1]) == (0, 1e9)
    assert shares == pytest.approx(0.1, abs=0.001)


@pytest.mark.parametrize(
    ("level", "says"), [(99.5, "write 99.5%"), (0, "between"), (1, "between"), (0.95, "more paths")]
)
def test_levels_that_cannot_be_answered(level, says):
    with pytest.raises(ReservingError, match=says):
        require_paths_for(level, 10)
