"""model=calibrated: against a plain version of the model, and under every shape and judgement."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from benchmarks import backtest
from benchmarks.backtest_data import read_squares
from tests.chain_ladder.data import LONG_TAIL, column, labelled, values_of
from tests.methods.data import LEVELS, SHARES, cut, shapes
from tests.shared import shared
from xl_reserving import ReservingError
from xl_reserving import functions as f
from xl_reserving.engine.core.context import running
from xl_reserving.engine.core.triangle import Triangle
from xl_reserving.engine.methods.chain_ladder import chain_ladder
from xl_reserving.engine.methods.judgement import Judgement
from xl_reserving.engine.methods.mack import mack_model
from xl_reserving.engine.simulation import calibrated_fit as constants
from xl_reserving.engine.simulation.calibrated_fit import estimate_levels
from xl_reserving.engine.simulation.settings import Settings
from xl_reserving.engine.simulation.simulation import simulate

NOISY = shapes(np.outer(LEVELS, SHARES) * np.random.default_rng(1).lognormal(0, 0.1, (10, 8)))
CALIBRATED = Settings("calibrated", paths=20_000)
ALL_SELECTED = Judgement(select=tuple((step, 1 + 0.7**step) for step in range(7)), tail=1.05)


def simulated(triangle, judgement=None, **settings):
    return simulate(mack_model(chain_ladder(triangle, judgement)), replace(CALIBRATED, **settings))


def plain_model(values):
    """The levels by kriging among the cells of a square triangle, with no walk written out."""
    n = len(values)
    mack = mack_model(chain_ladder(Triangle.of(values)))
    factors, weights, freedom = mack.chain.factors, mack.column_weights, np.arange(n - 1)[::-1]
    development = np.abs(factors - 1)
    for k in range(1, n - 1):
        development[k] = max(development[k], constants.SLOWEST_FADE * development[k - 1])
    common = development * factors * (mack.variances @ freedom) / (development * factors @ freedom)
    own, borrowed = np.maximum(freedom, 1), constants.BORROWED_RATIOS
    variances = (own * mack.variances + borrowed * common) / (own + borrowed)

    i, k = np.indices((n, n - 1)).reshape(2, -1)
    past = i + k < n - 1
    walks = sum(
        move**2 / (1 - constants.MEMORY**2) * constants.MEMORY ** np.abs(year[:, None] - year)
        for move, year in ((constants.CALENDAR_WALK, i + k), (constants.ORIGIN_WALK, i))
    )
    start, excess = values[i, k][past], (factors - 1)[k][past]
    seen = values[i, k + 1][past] / start - 1
    covariance = np.outer(excess, excess) * walks[np.ix_(past, past)]
    precision = np.linalg.inv(
        covariance + np.diag(constants.NOISE_SHARE * variances[k][past] / start)
    )
    columns = np.eye(n - 1)[k[past]]
    precision -= (
        precision
        @ columns
        @ np.linalg.solve(columns.T @ precision @ columns, columns.T @ precision)
    )
    relative = np.eye(len(i))[~past]
    relative[:, past] -= (k[~past, None] == k[past]) * start / weights[k[past]]
    cross = (relative @ walks)[:, past] * excess
    return (
        mack,
        variances,
        np.log1p(cross @ precision @ seen),
        relative @ walks @ relative.T - cross @ precision @ cross.T,
    )


def test_the_levels_are_those_of_kriging():
    mack, _, shifts, covariance = plain_model(values_of(LONG_TAIL))
    levels = estimate_levels(mack.fit)
    year, origin, step = levels.rows[levels.cell_rows.T]
    assert levels.shifts == pytest.approx(shifts, abs=1e-9)
    assert (year + origin - step) @ (year + origin - step).T == pytest.approx(covariance, abs=1e-9)


def test_the_paths_are_those_of_a_plain_simulation():
    values, paths, rng = values_of(LONG_TAIL), 40_000, np.random.default_rng(5)
    mack, variances, shifts, covariance = plain_model(values)
    normal = rng.normal(size=(paths, 1))
    scale = np.exp(constants.LEVEL_SPREAD * normal)
    moves = rng.multivariate_normal(np.zeros(45), covariance, paths)
    levels = iter(np.exp(shifts + scale * moves - scale**2 * np.diag(covariance) / 2).T)
    noise = constants.NOISE_MEDIAN * np.exp(constants.NOISE_SPREAD * normal)
    misses = noise * np.sqrt(variances / mack.column_weights) * rng.normal(size=(paths, 9))
    total = np.zeros(paths)
    for origin, latest in enumerate(mack.chain.latest):
        amount = latest
        for step in range(9 - origin, 9):
            mean = amount * (1 + (mack.chain.factors[step] - 1) * next(levels) + misses[:, step])
            variance = noise[:, 0] ** 2 * variances[step] * amount
            amount = rng.gamma(mean**2 / variance, variance / mean)
        total += amount - latest
    ours = simulated(mack.fit.triangle, paths=paths).distribution("ultimate").values
    for level in 0.005, 0.05, 0.5, 0.95, 0.995:
        below = np.mean(ours <= np.quantile(total, level))
        assert abs(below - level) < 4 * np.sqrt(2 * level * (1 - level) / paths)


@pytest.mark.parametrize("shape", NOISY)
@pytest.mark.parametrize("average", ["volume", "simple", "regression"])
def test_every_shape_is_wider_than_the_bootstrap_and_scales(shape, average):
    triangle, judgement = NOISY[shape], Judgement(average, last=5, tail=1.03)
    ours, theirs = (
        simulated(triangle, judgement, model=m, paths=4000) for m in ("calibrated", "bootstrap")
    )
    large = simulated(replace(triangle, values=triangle.values * 1e6), judgement, paths=4000)
    for horizon in "ultimate", "one_year":
        own = ours.distribution(horizon)
        assert own.sd.value > theirs.distribution(horizon).sd.value
        assert abs(own.mean.value - ours.outstanding.reserve.sum()) < own.sd.value
        assert large.distribution(horizon).values == pytest.approx(own.values * 1e6, rel=1e-6)


@pytest.mark.parametrize("shape", NOISY)
def test_selected_factors_and_the_tail_are_not_second_guessed(shape):
    simulation = simulated(NOISY[shape], ALL_SELECTED)
    expected, next_year = (
        simulation.outstanding.cashflow[:, 0].sum(),
        simulation.by_year("ultimate")[0],
    )
    assert not estimate_levels(chain_ladder(NOISY[shape], ALL_SELECTED)).shifts.any()
    if NOISY[shape].steps_per_year == 1:  # Later steps share their levels, which raises the mean.
        assert abs(next_year.mean() - expected) < 4 * next_year.std() / np.sqrt(len(next_year))


def changed_two_years_ago(level):
    excess = 0.6 ** np.arange(7) * np.random.default_rng(2).lognormal(0, 0.02, (10, 7))
    excess *= np.where(np.add.outer(np.arange(10), np.arange(1, 8)) >= 8, level, 1.0)
    square = np.cumprod(np.column_stack([LEVELS, 1 + excess]), axis=1)
    return cut(square, np.arange(10)[::-1]), square[:, -1].sum()


@pytest.mark.parametrize(("level", "word"), [(1.3, "more"), (0.75, "less")])
def test_it_follows_a_lasting_shock_in_either_direction(level, word):
    triangle, ultimate = changed_two_years_ago(level)
    simulation, actual = simulated(triangle), ultimate - triangle.latest.sum()
    chain_ladders_miss = simulation.outstanding.reserve.sum() - actual
    assert abs(simulation.distribution("ultimate").mean.value - actual) < 0.6 * abs(
        chain_ladders_miss
    )
    assert f"{word} development than the chain ladder" in simulation.notes[0]


def test_an_excluded_ratio_has_no_say():
    values = values_of(LONG_TAIL)
    spoilt = values.copy()
    spoilt[4, 0] /= 3
    options = "model=calibrated; paths=2000; exclude=2005:1"
    assert f.SIM_TABLE(labelled(spoilt), options) == f.SIM_TABLE(labelled(values), options)


def test_a_triangle_without_variation_is_not_certain():
    exact = labelled(shapes(np.outer(LEVELS, SHARES))["square"].values)
    assert f.SIM_SD(exact, None, "paths=2000") < 1e-6
    assert f.SIM_SD(exact, None, "model=calibrated; paths=2000") > 0.05 * f.CL_RESERVE(exact)


def test_threads_and_further_paths_change_no_path():
    def values(threads, paths):
        with ThreadPoolExecutor(threads) as executor, running(executor=executor, cached=False):
            return simulated(NOISY["square"], paths=paths).distribution("one_year").values

    assert (values(1, 30_000) == values(3, 50_000)[:30_000]).all()


def test_seed_risk_and_process_are_heeded():
    def sd(option):
        return f.SIM_SD(LONG_TAIL, None, f"model=calibrated; paths=20000; {option}")

    others = ["seed=2", "stream=motor", "process=normal", "process=lognormal", "process=residuals"]
    assert len({sd(option) for option in ["", *others]}) == 6
    assert (
        max(sd("risk=parameter"), sd("risk=process"))
        < sd("")
        < sd("risk=parameter") + sd("risk=process")
    )


def test_the_score_by_its_definition():
    sample = np.sort(np.random.default_rng(1).gamma(2, size=300))
    by_pairs = np.abs(sample - 1.5).mean() - np.abs(sample[:, None] - sample).mean() / 2
    assert backtest.crps(sample, 1.5) == pytest.approx(by_pairs)


@pytest.fixture(scope="module")
def tuning():
    return read_squares("tuning", shared("reference/cas/schedule_p_1988_1997.csv"))


def test_the_targets_on_the_tuning_half(tuning):
    cases = [case for square in tuning if (case := backtest.case_of(square, False))]
    ours, theirs = (
        [backtest.judge(case, model) for case in cases] for model in ("calibrated", "bootstrap")
    )
    for horizon in backtest.HORIZONS:
        ranks = np.array([result[horizon].rank for result in ours])
        assert 0.85 <= np.mean((ranks >= 0.05) & (ranks <= 0.95)) <= 0.95
        assert np.mean(ranks > 0.995) <= 0.015
        assert sum(r[horizon].crps for r in ours) < sum(r[horizon].crps for r in theirs)


def test_it_answers_wherever_macks_error_does(tuning):
    future = np.add.outer(np.arange(10), np.arange(10)) > 9
    options = "values=cumulative; model=calibrated; paths=256; horizon=one_year"
    for square in tuning:
        for amounts in square.paid, square.incurred:
            triangle = np.where(future, np.nan, amounts)
            try:
                f.MACK_SE(triangle, None, options)
            except ReservingError:
                continue
            assert np.isfinite(f.SIM_MEAN(triangle, None, options))


def test_a_few_paths_do_not_decide_the_sd():
    total = f.SIM_TABLE(LONG_TAIL, "model=calibrated; paths=20000")
    assert column(total, "SD error")[-1] < 0.02 * column(total, "SD")[-1]
