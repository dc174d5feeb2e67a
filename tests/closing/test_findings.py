"""What a closing refuses, fails or warns of."""

import re

import numpy as np
import pytest

from tests.closing.company import (
    INCURRED,
    PAID,
    closed,
    findings,
    general,
    hail,
    segment,
)
from xl_reserving import ReservingError
from xl_reserving import functions as f
from xl_reserving.reports.closing import total_tables


@pytest.mark.parametrize(
    ("given", "mend"),
    [
        ({"judgement": [("paid", "handling_rate=5%")]}, "segment's settings"),
        ({"judgement": [("paid", "centring=scale")]}, "whole closing"),
        ({"ra_level": 0.9}, "whole closing"),
        ({"judgement": [("both", "future_inflation=3%")]}, "apply to large claims"),
        ({"judgement": [("large claims", "tail=1.05")]}, "apply to paid"),
    ],
)
def test_an_option_where_it_would_do_nothing_is_refused(given, mend):
    (failed,) = findings(closed(general(), {"Motor": segment(PAID, **given)}), "failed")
    assert "no effect here" in failed and mend in failed


def test_paid_and_incurred_the_wrong_way_round_get_a_warning():
    incurred = [PAID[0], *([row[0], *(c and c + 100 for c in row[1:])] for row in PAID[1:])]
    result = closed(general(), {"Motor": segment(incurred, PAID)})
    assert any("They come to -600" in warning for warning in findings(result, "warning"))


def test_ledger_totals_are_checked_within_the_tolerance():
    latest = sum([cell for cell in row if cell][-1] for row in PAID[1:])
    own = segment(
        PAID, INCURRED, ledger_paid=latest + 1, ledger_payments=6000, ledger_case_reserves=3150
    )
    result = closed(general(), {"Motor": own})
    assert len(findings(result, "passed")) == 2
    (failed,) = findings(result, "failed")
    assert "Ledger: paid in the year" in failed and "the ledger 6,000" in failed
    assert result.valuations and not result.unsimulated


def test_an_event_larger_than_the_triangle_fails_a_check():
    result = closed(general(), {"Motor": segment(PAID, blocks=hail())})
    assert "payments of 2,000 in origin 2024, development 12" in findings(result, "failed")[0]


@pytest.mark.parametrize(
    ("blocks", "message"),
    [
        (segment([*PAID[:3], [2022, 1265, "n/a?", 3233, 3977], *PAID[4:]]), "Bad!C4"),
        (
            segment(PAID[:1] + [[r[0] - 1, *r[1:]] for r in PAID[1:]]),
            "ends in 2024.*Add the new diagonal",
        ),
        (segment([]), "no paid triangle"),
        (segment([row[1:] for row in PAID[1:]]), "no dated origins"),
        (segment(PAID, judgement=[("paid", "tial=1.1")]), "Bad!B2.*Did you mean 'tail'"),
        (
            segment(PAID, judgement=[("paid", "tail=1.1"), ("both", "tail=1.2")]),
            "Bad!B2 and again in Bad!B3",
        ),
        (segment(PAID, judgement=[(None, "tail=1.1")]), "Bad!A2"),
        (segment(PAID, judgement=[("incurred", "tail=1.1")]), "incurred triangle, which is empty"),
        (segment(PAID, judgement=[("large claims", "threshold=5")]), "none are listed"),
        (segment(PAID, judgement=[("paid", "paths=100")]), "closing's number of paths"),
        (segment(PAID, judgement=[("paid", "valuation=2024")]), "closing's valuation date"),
        (segment(PAID, selection={2026: {"Premium": 1}}), "no origin 2026"),
        (segment(PAID, selection={2025: {"Method": "bff"}}), "such as bf"),
        (segment(PAID, selection={2025: {"Method": "bf", "Premium": 9}}), "needs its Loss ratio"),
        (segment(PAID, selection={2025: {"Method": "70% cl + 40% panning"}}), "sum to 110%"),
        (segment(PAID, selection={2025: {"Quota share": 40}}), "between 0 and 100%"),
        (segment(PAID, selection={2025: {"Triangle": "incurred"}}), "which is empty"),
        (segment(PAID, handling_rate=3), "write 3%"),
        (segment(PAID, blocks=hail(history=[["Hial", 2024, 1, 0]])), "block 'Events' lacks"),
        (segment(PAID, blocks=hail(history=[["Hail", 2023, 1, 0]])), "before the event's origin"),
        (segment(PAID, blocks=hail(history=[["Hail", 2026, 1, 0]])), "after the valuation"),
    ],
)
def test_a_bad_segment_is_named_and_the_others_keep_their_figures(blocks, message):
    result = closed(general(paths=400), {"Bad": blocks, "Good": segment(PAID)})
    (failed,) = findings(result, "failed")
    assert re.search(message, failed) and failed.startswith("Bad: ")
    assert result.unvalued == ["Bad"]
    gross = total_tables.summary_table(result)["Gross"].values
    assert np.isnan(gross[0]) and gross[1] == gross[2] == pytest.approx(f.CL_RESERVE(PAID))


def test_a_segment_too_short_for_a_simulation_keeps_its_reserve():
    young = [["Origin", 12, 24], [2024, 100, 150], [2025, 120]]
    result = closed(general(), {"Young": segment(young), "Motor": segment(PAID)})
    assert result.valuations["Young"].reserve.sum() == pytest.approx(60)
    assert (result.unvalued, result.unsimulated) == ([], ["Young"])


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"valuation": None}, "Valuation is blank"),
        ({"paths": 100}, "None of 100 paths"),
        ({"sst_curve": "CHF"}, "no column headed 'CHF'"),
        ({"correlations": [["Motor", "Marine", 0.5]]}, "no segment's name"),
        ({"last_closing": "2024"}, "no longer stores that closing"),
    ],
)
def test_a_fault_that_touches_all_segments_is_refused(settings, message):
    with pytest.raises(ReservingError, match=message):
        closed(general(**settings), {"Motor": segment(PAID)})


def test_a_closing_in_mid_year_warns_of_the_origin_that_is_still_running():
    result = closed(general("2025-06"), {"Motor": segment(PAID)})
    assert result.valuations["Motor"].reserve.sum() == pytest.approx(
        f.CL_RESERVE(PAID, None, "valuation=2025-06")
    )
    assert any(
        "Origin 2025 has run for 6 of its 12 months" in w for w in findings(result, "warning")
    )


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([[100, 200, 200], [50, 100], [70]], "counts as certain"),
        ([[1, 400, 400], [900, 901], [700]], "exceeds the best estimate"),
    ],
)
def test_a_spread_that_cannot_be_believed_gets_a_warning(rows, words):
    paid = [["Origin", 12, 24, 36], *([2023 + i, *row] for i, row in enumerate(rows))]
    assert words in " ".join(findings(closed(general(), {"Motor": segment(paid)}), "warning"))
