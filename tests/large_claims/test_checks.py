"""The diagnostics, estimated persistence, and the reference books."""

import math
from functools import cache

import numpy as np
import pytest

from benchmarks import large_claims_outcomes as outcomes
from benchmarks import synthetic_books as books
from tests.large_claims.data import HAND_OPTIONS, LAYER, book, column, hand, records, text_of, total
from tests.shared import shared
from xl_reserving import functions as f

TREATY = [["priority", "limit"], [books.PRIORITY, books.LIMIT]]
OPTIONS = f"threshold={books.THRESHOLD}; paths=400"


@cache
def synthetic(kind):
    return books.synthetic_book(books.KINDS[kind], seed=1, run_offs=40)


def test_mean_excess_and_hill():
    claims = book(
        *((f"C{size}", 2024, [(0, size), (size / 2, 0)]) for size in (100, 200, 400, 800))
    )
    row = records(f.XL_THRESHOLDS(claims))[1]
    assert [row[h] for h in ("Threshold", "Claims", "Mean excess")] == [200, 2, 400]
    assert row["Hill index"] == pytest.approx(2 / math.log(2 * 4))


def test_the_back_test_knows_only_the_years_before():
    old = [(name, 2020, [(0, 500), (paid, 0)]) for name, paid in (("A", 100), ("B", 300))]
    claims = book(
        *old, ("C", 2023, [(0, 500), (500, 100), (70, 0)]), ("D", 2023, [(0, 9), (0, 500), (40, 0)])
    )
    exposure = [[year, 1] for year in range(2020, 2026)]
    rows = {
        (r["Valuation"], r["Group"]): r
        for r in records(f.XL_BACKTEST(claims, HAND_OPTIONS, exposure))
    }
    headers = ("Claims", "Expected next year", "Paid next year", "Deviation in SD", "Paid since")
    assert [rows[2023, "Class 1"][h] for h in headers] == pytest.approx([1, 200, 500, 3, 570])
    assert [rows[2023, "Late"][h] for h in ("Claims", "Expected since", "Paid since")] == [1, 0, 40]
    assert rows[2023, "All"]["Paid since"] == 610


@pytest.mark.parametrize("indexed", ["no", "yes"])
def test_the_back_test_follows_past_inflation(indexed):
    """The same claim a year later, 50% dearer. At today's prices, both held 675."""
    claims = book(("A", 2023, [(0, 300), (200, 0)]), ("B", 2024, [(0, 450), (300, 0)]))
    threshold = {"no": 250, "yes": 600}[indexed]
    options = f"threshold={threshold}; threshold_indexed={indexed}; past_inflation=50%"
    assert total(f.XL_BACKTEST(claims, options))["Expected next year"] == pytest.approx(300)


def test_each_sensitivity_is_the_run_with_that_change():
    index = [["year", "claims"], [2025, 100], [2026, 110]]
    rows = {
        r["Change"]: r["Gross"]
        for r in records(f.XL_SENSITIVITY(hand(), LAYER, HAND_OPTIONS, None, index))
    }
    assert rows["As given"] == pytest.approx(550)
    assert rows["Future inflation down 1%"] == pytest.approx(550 * 0.99)
    assert rows["Without the largest payment (D:2025)"] == pytest.approx(330)


@pytest.mark.parametrize(("kind", "found"), [("independent", False), ("hidden", True)])
def test_independence_finds_persistence_where_there_is_some(kind, found):
    within, *others = column(f.XL_INDEPENDENCE(synthetic(kind).rows, OPTIONS), "p-value")
    assert (within < 0.01) == found
    assert min(others) > 0.01


def test_independence_finds_inflation_that_is_not_allowed_for():
    header, *rows = synthetic("independent").rows
    inflated = [header, *([c, o, y, paid * 1.05 ** (y - 2025), r] for c, o, y, paid, r in rows)]
    assert column(f.XL_INDEPENDENCE(inflated, OPTIONS), "p-value")[2] < 0.01


def test_estimated_persistence_comes_nearer_the_truth_and_stays_exact():
    truth = synthetic("level")
    paper, estimated = (
        total(f.XL_TABLE(truth.rows, TREATY, f"{OPTIONS}; persistence={p}"))
        for p in ("none", "estimated")
    )
    assert abs(estimated["Ceded"] - truth.ceded) < abs(paper["Ceded"] - truth.ceded) / 2
    simulated = total(f.XL_CONVERGENCE(truth.rows, TREATY, f"{OPTIONS}; persistence=estimated"))
    assert simulated["Gross mean"] == pytest.approx(
        estimated["Gross"], abs=4 * simulated["Gross error"]
    )


@pytest.mark.parametrize(("kind", "low", "high"), [("independent", 0.8, 1.25), ("hidden", 2, 100)])
def test_a_claims_history_shifts_its_future_only_as_far_as_the_book_shows(kind, low, high):
    def twin(name, paid):
        return [[name, 2015.0, 2015.0 + k, paid, 600_000.0] for k in range(11)]

    claims = [*synthetic(kind).rows, *twin("Cheap", 15_000.0), *twin("Dear", 120_000.0)]
    gross = {
        r["Claim"]: r["Gross"]
        for r in records(f.XL_CLAIMS(claims, None, f"{OPTIONS}; persistence=estimated"))
    }
    assert low < gross["Dear"] / gross["Cheap"] < high


def test_a_large_instalment_does_not_make_a_claim_of_fixed_size_dearer():
    def twin(name, paid):
        return [[name, 2020.0, 2020.0 + k, paid, 600_000.0] for k in range(6)]

    claims = [*books.instalment_book(1).rows, *twin("Slow", 15_000.0), *twin("Fast", 120_000.0)]
    gross = {
        r["Claim"]: r["Gross"]
        for r in records(f.XL_CLAIMS(claims, None, f"{OPTIONS}; persistence=estimated"))
    }
    # This book's reserves see what is left to pay, with an error of 28%.
    assert [gross["Slow"], gross["Fast"]] == pytest.approx([600_000] * 2, rel=0.28)


def test_estimated_persistence_finds_a_fading_tail():
    header, *rows = synthetic("independent").rows
    fading = [header, *([c, o, y, paid * 0.9 ** (y - o), r] for c, o, y, paid, r in rows)]
    notes = text_of(f.XL_CHECK(fading, None, f"{OPTIONS}; persistence=estimated"))
    assert float(notes.split("by a further ")[1].split("%")[0]) == pytest.approx(10, abs=4 * 0.5)


def test_a_small_book_keeps_the_papers_model():
    options = f"{HAND_OPTIONS}; persistence=estimated"
    assert f.XL_GROSS_BE(hand(), None, options) == 500
    assert "The paper's model is used" in text_of(f.XL_CHECK(hand(), None, options))
    assert "persistence=estimated" not in [
        row[0] for row in f.XL_SENSITIVITY(hand(), LAYER, HAND_OPTIONS)
    ]


def test_the_motor_book_comes_out_low_ceded_unless_persistence_is_estimated():
    shared("reference/claims")
    motor = outcomes.motor()
    paper, estimated = (
        outcomes.estimates(motor, f"paths=400; persistence={p}") for p in ("none", "estimated")
    )
    assert paper["Claims"] == 1438
    assert 0.7 < paper["Ceded"] / motor.ceded < 0.9
    assert estimated["Gross"] == pytest.approx(motor.gross, rel=0.05)
    assert estimated["Ceded"] == pytest.approx(motor.ceded, rel=0.10)


def test_the_splice_file_runs_as_it_is():
    shared("reference/claims")
    splice = outcomes.splice()
    known = [row for row in splice.rows if row[-1] != 0]
    result = outcomes.estimates(splice, "paths=400")
    assert outcomes.estimates(splice._replace(rows=known), "paths=400") == result
    assert result["Claims"] == len({row[0] for row in known[1:] if row[7] > 200_000})
    assert np.sum([result["Ceded"], result["Net"]]) == pytest.approx(result["Gross"])


@pytest.mark.parametrize(("origins", "yearly"), [(5, 80), (5, 300), (15, 8)])
def test_a_young_or_small_book_keeps_the_papers_model(origins, yearly):
    rows = books.synthetic_book(books.KINDS["level"], 310, origins, yearly, run_offs=1).rows
    options = f"{OPTIONS}; persistence=estimated"
    assert f.XL_GROSS_BE(rows, None, options) == f.XL_GROSS_BE(rows, None, OPTIONS)
    assert "The paper's model is used" in text_of(f.XL_CHECK(rows, None, options))


@pytest.mark.parametrize(("origins", "warned"), [(10, True), (30, False)])
def test_persistence_warns_of_its_scatter_on_a_young_book(origins, warned):
    rows = books.synthetic_book(books.KINDS["level"], 1, origins, run_offs=1).rows
    notes = text_of(f.XL_CHECK(rows, None, f"{OPTIONS}; persistence=estimated"))
    assert ("Warning: The book is small or young" in notes) == warned
