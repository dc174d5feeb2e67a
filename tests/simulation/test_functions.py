"""The SIM_ functions as a user calls them."""

import csv
from collections import defaultdict

import numpy as np
import pytest

from tests.chain_ladder.data import HANDBOOK, LONG_TAIL, column, labelled, ragged, values_of
from tests.shared import reference_triangle, shared
from xl_reserving import ReservingError
from xl_reserving import functions as f
from xl_reserving.engine.core import context

FEW = "paths=2000"


def listed(options, **ranges):
    return np.array(f.SIM_PATHS(HANDBOOK, options, **ranges)[1:])


@pytest.mark.parametrize("horizon", ["ultimate", "one_year"])
def test_every_function_describes_the_paths_that_are_listed(horizon):
    options = f"{FEW}; horizon={horizon}; level=99%; tail=1.05"
    paths = np.hstack([listed(options + "; by=origin"), listed(options)])
    origins = [[row[0]] for row in HANDBOOK[1:]] + [["Total"]]
    table = f.SIM_TABLE(HANDBOOK, options)
    for header, plain, cells in [
        ("Mean", paths.mean(axis=0), f.SIM_MEAN(HANDBOOK, origins, options)),
        ("SD", paths.std(axis=0, ddof=1), f.SIM_SD(HANDBOOK, origins, options)),
        ("Quantile", np.quantile(paths, 0.99, 0), f.SIM_QUANTILE(HANDBOOK, 0.99, origins, options)),
        ("TVaR", np.sort(paths, 0)[-20:].mean(0), f.SIM_TVAR(HANDBOOK, "99%", origins, options)),
    ]:
        assert column(table, header).tolist() == np.ravel(cells).tolist()
        assert np.ravel(cells) == pytest.approx(plain, rel=1e-12)
    reserve = np.ravel(f.CL_RESERVE(HANDBOOK, origins, options))
    assert column(table, "Risk capital") == pytest.approx(column(table, "Quantile") - reserve)
    assert column(table, "TVaR capital") == pytest.approx(column(table, "TVaR") - reserve)
    assert listed(options + "; by=calendar").sum(axis=1) == pytest.approx(paths[:, -1])

    histogram = f.SIM_HISTOGRAM(HANDBOOK, options + "; bins=7")
    below = [(paths[:, -1] <= edge).mean() for edge in column(histogram, "To")]
    assert column(histogram, "Cumulative") == pytest.approx(below)
    assert len(below) == 7


def test_the_columns_of_paths_are_labelled():
    assert f.SIM_PATHS(HANDBOOK, "paths=10; by=origin")[0] == [str(y) for y in range(2020, 2026)]
    assert f.SIM_PATHS(HANDBOOK, "paths=10; by=calendar")[0] == [str(y) for y in range(2026, 2031)]


def test_paid_adds_the_case_reserves():
    paid = labelled(0.8 * values_of(HANDBOOK), first=2020)
    paid[0] = HANDBOOK[0]
    case_reserves = 0.2 * 20_334
    assert listed(FEW, paid=paid) == pytest.approx(listed(FEW) + case_reserves)


def test_seeds_and_streams_give_independent_runs():
    runs = [listed(f"{FEW}; {more}")[:, 0] for more in ("", "seed=2", "stream=a", "stream=b")]
    assert np.abs(np.corrcoef(runs) - np.eye(4)).max() < 4 / 2000**0.5
    assert np.array_equal(listed(f"{FEW}; seed=1")[:, 0], runs[0])


def test_many_formulas_share_their_runs_whatever_the_labels(empty_cache):
    runs = []
    with context.running(progress=lambda stage, done: done == 1 and runs.append(stage)):
        for triangle in HANDBOOK, labelled(values_of(HANDBOOK), first=1990):
            for origin in [None, *(row[0] for row in triangle[1:])]:
                f.SIM_SD(triangle, origin, FEW)
                f.SIM_QUANTILE(triangle, 0.9, origin, FEW)
            f.SIM_TABLE(triangle, FEW)
    assert len(runs) == 1


def test_the_total_has_the_same_bits_alone_and_beside_the_origins(empty_cache):
    beside = listed(FEW)
    with context.running(cached=False):
        assert np.array_equal(listed(FEW), beside)
        assert f.SIM_TABLE(HANDBOOK, FEW)[-1][3] == f.SIM_SD(HANDBOOK, None, FEW)


def test_a_cell_refuses_long_work_even_if_it_is_cached(monkeypatch):
    monkeypatch.setattr("xl_reserving.engine.core.runner.MOST_WORK_IN_CELL", 45 * 1000)
    f.SIM_SD(LONG_TAIL, None, FEW)
    with context.running(in_cell=True), pytest.raises(ReservingError, match=r"paths=1000;.*ribbon"):
        f.SIM_SD(LONG_TAIL, None, FEW)


@pytest.mark.parametrize(
    ("call", "says"),
    [
        (lambda: f.SIM_QUANTILE(HANDBOOK, 99.5), "write 99.5%"),
        (lambda: f.SIM_TVAR(HANDBOOK, 0.9999, None, FEW), "more paths"),
        (lambda: f.SIM_TABLE(HANDBOOK, "level=1"), "between 0 and 1"),
        (lambda: f.SIM_SD(HANDBOOK, None, "paths=100.000"), "could be 100000"),
        (lambda: f.SIM_SD(HANDBOOK, None, "paths=10000001"), "outside the range"),
        (lambda: f.SIM_SD(HANDBOOK, None, "horizon=next"), "ultimate, one_year"),
        (lambda: f.SIM_PATHS(HANDBOOK, "paths=10000000; by=origin"), "too many to list"),
        (lambda: f.SIM_SD(ragged([1, 2], [3])), "No step has two link ratios"),
    ],
)
def test_refusals(call, says):
    with pytest.raises(ReservingError, match=says):
        call()


@pytest.mark.parametrize("process", ["gamma", "normal", "lognormal", "residuals"])
@pytest.mark.parametrize("horizon", ["ultimate", "one_year"])
def test_what_is_certain_stays_certain(process, horizon):
    options = f"paths=300; process={process}; horizon={horizon}"
    even = ragged([100, 200, 300], [10, 20, 30], [50, 100], [7])
    assert np.array(f.SIM_PATHS(even, options)[1:]) == pytest.approx(64, rel=1e-14)
    run_off = labelled([[100, 150], [110, 170], [90, 140]])
    assert f.SIM_TVAR(run_off, 0.9, None, options) == 0


def test_the_check_warns():
    def check(triangle, options):
        return " ".join(row[0] for row in f.SIM_CHECK(triangle, options))

    assert "Only 10 of 2000 paths" in check(HANDBOOK, FEW)
    assert "could be 100000" in check(HANDBOOK, "paths=100.000")
    assert check(labelled(values_of(LONG_TAIL)[:, :6]), "") == "Nothing to report."
    raa = reference_triangle("RAA")
    assert "exceeds 25% of it in step 1" in check(raa, "")
    assert "nearly zero" in check(raa, "model=odp")
    assert "above the reserve" in check(raa, "model=odp")
    assert "nearly zero" not in check(reference_triangle("GenIns"), "model=odp")


def cas_triangles():
    books = defaultdict(lambda: (np.full((10, 10), np.nan), np.zeros(10)))
    with shared("reference/cas/schedule_p_1988_1997.csv").open(newline="") as file:
        for row in csv.DictReader(file):
            if int(row["DevelopmentYear"]) <= 1997:
                paid, premium = books[row["LOB"], row["GRCODE"]]
                origin = int(row["AccidentYear"]) - 1988
                paid[origin, int(row["DevelopmentLag"]) - 1] = row["CumPaidLoss"]
                premium[origin] = row["EarnedPremNet"]
    return list(books.values())


VARIANTS = [
    "",
    "model=odp",
    "method=cape_cod",
    "process=lognormal; average=simple",
    "method=additive; tail=1.05",
    "model=odp; process=residuals; last=5; tail=1.02",
    "model=bayes; process=normal; average=regression",
]


def test_real_triangles_get_an_answer_or_a_clear_refusal():
    answered = 0
    for number, (paid, premium) in enumerate(cas_triangles()):
        variant = VARIANTS[number % len(VARIANTS)]
        volume = np.column_stack([np.arange(2001, 2011), premium]) if "method" in variant else None
        horizon = ["ultimate", "one_year"][number % 2]
        options = f"paths=256; horizon={horizon}; {variant}"
        try:
            f.SIM_TVAR(labelled(paid), 0.9, None, options, volume=volume)
            answered += 1
        except ReservingError as refusal:
            assert "internal fault" not in str(refusal) and "finite" not in str(refusal)
            assert not (paid[~np.isnan(paid)].min() > 0 and premium.min() > 0), (options, refusal)
    assert answered > 600


def test_on_real_triangles_with_tame_factors_the_sd_is_within_five_percent_of_the_formulas():
    tame = 0
    for paid, _ in cas_triangles()[::3]:
        try:
            factors = f.MACK_FACTORS(labelled(paid))
        except ReservingError:
            continue
        if (column(factors, "Factor SE") < column(factors, "Factor") / 10).all():
            tame += 1
            for horizon, formula in [("ultimate", f.MACK_SE), ("one_year", f.CDR_SE)]:
                simulated = f.SIM_SD(labelled(paid), None, f"paths=20000; horizon={horizon}")
                assert simulated == pytest.approx(formula(labelled(paid)), rel=0.05, abs=1e-9)
    assert tame > 80


def test_the_check_tells_that_negative_amounts_turn_the_tails_round():
    ledger = [[-100, -150, -160], [-110, -170, None], [-120, None, None]]
    assert any("sign=reverse" in note for (note,) in f.SIM_CHECK(ledger, "paths=1000"))


def test_the_check_warns_where_a_tiny_amount_carries_the_variance():
    # Sigma is 7 in step 1, so the newest origin's 1 becomes 1.5 with an sd of 7.
    tiny = [[100, 100], [100, 200], [1, None]]

    def warned(triangle, process):
        options = f"paths=1000; labels=none; process={process}"
        return "times its mean in origin 3." in str(f.SIM_CHECK(triangle, options))

    assert warned(tiny, "lognormal")
    assert not warned(tiny, "normal")
    assert not warned([*tiny[:2], [100, None]], "lognormal")
