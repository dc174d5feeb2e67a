"""The copulas against their known rank correlations and tails, and allocation against Euler's."""

import math

import numpy as np
import pytest
from scipy import stats

from xl_reserving import ReservingError
from xl_reserving import functions as f
from xl_reserving.engine.core.streams import Stream
from xl_reserving.engine.simulation.dependence import Copula

PATHS = 40_000
MATRIX = np.array([[1, 0.5, -0.2], [0.5, 1, 0.25], [-0.2, 0.25, 1]])
SDS = np.array([10.0, 20.0, 30.0])
NAMES = ["Motor", "Fire", "Marine"]


def normal_paths(paths=PATHS):
    scores = stats.norm.ppf((np.arange(paths) + 0.5) / paths)
    return [NAMES, *(100 + np.outer(scores, SDS)).tolist()]


@pytest.mark.parametrize("family", ["gaussian", "t"])
def test_kendalls_tau_is_that_of_an_elliptical_copula(family):
    ranks = Copula(MATRIX, family).ranks(PATHS, Stream())
    assert (np.sort(ranks, axis=1) == np.arange(PATHS)).all()
    for one, other in [(0, 1), (0, 2), (1, 2)]:
        tau = stats.kendalltau(ranks[one], ranks[other]).statistic
        error = math.sqrt(2 / PATHS)  # An upper bound for any copula.
        assert tau == pytest.approx(2 / math.pi * math.asin(MATRIX[one, other]), abs=3 * error)


@pytest.mark.parametrize("family", ["gaussian", "t"])
def test_joint_extremes_are_as_frequent_as_scipy_says(family):
    ranks = Copula(MATRIX, family, 3.0).ranks(PATHS, Stream(2))
    if family == "t":
        chance = stats.multivariate_t(shape=MATRIX[:2, :2], df=3, seed=1).cdf(
            [stats.t.ppf(0.02, 3)] * 2, maxpts=200_000
        )
    else:
        chance = stats.multivariate_normal(cov=MATRIX[:2, :2]).cdf([stats.norm.ppf(0.02)] * 2)
    both = (ranks[:2] >= 0.98 * PATHS).all(axis=0).mean()
    assert both == pytest.approx(chance, abs=4 * math.sqrt(chance / PATHS))


@pytest.mark.parametrize(
    ("measure", "multiple", "error"),
    # The errors are those of a normal quantile and expected shortfall at 99%, in sds.
    [("var", 2.32635, 3.74 / math.sqrt(PATHS)), ("tvar", 2.66521, 4.59 / math.sqrt(PATHS))],
)
def test_normal_segments_add_up_and_share_out_by_covariance(measure, multiple, error):
    sd = math.sqrt(SDS @ MATRIX @ SDS)
    header, *rows, total = f.RISK_TABLE(normal_paths(), 0.99, f"measure={measure}", MATRIX)
    assert header == ["Segment", "Mean", "Stand-alone", "Diversification", "Capital"]
    assert total[-1] == pytest.approx(multiple * sd, abs=4 * error * sd)
    for row, own, euler in zip(rows, SDS, SDS * (MATRIX @ SDS) / sd, strict=True):
        assert row[2] == pytest.approx(multiple * own, rel=1e-3)
        assert row[-1] == pytest.approx(multiple * euler, abs=4 * own / math.sqrt(PATHS * 0.01))


@pytest.mark.parametrize("copula", ["gaussian", "t"])
def test_a_correlation_of_one_leaves_no_diversification(copula):
    total = f.RISK_TABLE(normal_paths(2000), 0.99, f"default_correlation=1; copula={copula}")[-1]
    assert total[-1] == pytest.approx(total[2])


@pytest.mark.parametrize(
    "correlations",
    [
        [[1], [0.5, 1], [-0.2, 0.25, 1]],
        [[None, *NAMES], *([name, *row] for name, row in zip(NAMES, MATRIX.tolist(), strict=True))],
        [["Correlations"], ["Segment", "marine", "Fire"], ["Motor", "-20 %", "0,5"]],
        [["Segment", "With", "Correlation"], ["Fire", "Motor", 0.5], ["Motor", "Marine", -0.2]],
        [["Fire", "Motor", 0.5], ["Motor", "Marine", -0.2]],
    ],
)
def test_correlations_as_people_keep_them(correlations):
    paths = normal_paths(500)
    assert f.RISK_TOTAL(paths, 0.9, "", correlations) == f.RISK_TOTAL(paths, 0.9, "", MATRIX)


@pytest.mark.parametrize(
    ("correlations", "message"),
    [
        ([[1, 0.9, -0.9], [0.9, 1, 0.9], [-0.9, 0.9, 1]], "No amounts can have these"),
        ([[1, 0.5, 0], [0.4, 1, 0], [0, 0, 1]], "Make them agree"),
        ([[1, 0.5], [0.5, 1]], "there are 3 segments"),
        ([["Motor", "Fire", 50]], "between -1 and 1"),
        ([["Motor", "Fir", 0.5]], "Did you mean 'Fire'"),
        ([["Motor", "Motor", 0.5]], "with itself is 1"),
    ],
)
def test_impossible_correlations_are_refused(correlations, message):
    with pytest.raises(ReservingError, match=message):
        f.RISK_TOTAL(normal_paths(100), 0.9, "", correlations)


@pytest.mark.parametrize("names", [["2020", "2021", "2022"], [1, 4, 5], ["Motor", 4, 5]])
@pytest.mark.parametrize("title", [[], [["Paths", None, None]]])
def test_a_header_of_numbers_is_no_path(names, title):
    rows = np.random.default_rng(1).gamma(2, 500, (200, 3))
    table = f.RISK_TABLE([*title, names, *rows.tolist()], 0.9)[1:-1]
    assert [str(row[0]).removesuffix(".0") for row in table] == list(map(str, names))
    assert [row[1] for row in table] == pytest.approx(rows.mean(axis=0))


def test_whole_amounts_without_a_header_are_all_paths():
    rows = np.random.default_rng(1).integers(1, 3000, (200, 3))
    assert [row[1] for row in f.RISK_TABLE(rows, 0.9)[1:-1]] == pytest.approx(rows.mean(axis=0))


@pytest.mark.parametrize(
    "above", [[[2023, 2024]], [[10010, 10020]], [["Paths", "EUR"], [2023, 2024]]]
)
def test_names_above_whole_amounts(above):
    rows = np.random.default_rng(1).integers(1, 3000, (200, 2))
    table = f.RISK_TABLE([*above, *rows.tolist()], 0.9)[1:-1]
    assert [row[1] for row in table] == pytest.approx(rows.mean(axis=0))


@pytest.mark.parametrize("first", [50, 5000])
def test_a_rare_loss_in_the_first_path_is_no_name(first):
    assert f.RISK_TABLE([first, *[0] * 199], 0.9)[1][1] == pytest.approx(first / 200)
