"""One event, against Bläuenstein's ten policies and a plain simulation."""

import numpy as np
import pytest

from tests.large_claims.data import column, records, total, treaties
from tests.shared import rows_of, shared
from xl_reserving import ReservingError
from xl_reserving import functions as f
from xl_reserving.resources import EXAMPLES

POLICIES, CURVES = (rows_of(EXAMPLES / f"storm_{name}.csv") for name in ("policies", "curves"))


@pytest.mark.parametrize(
    ("options", "ground_up", "on_mean", "insured", "cv"),
    [("reports=no", 232, 70, 83.580, 0.327), ("", 239.67, 67.63, 76.718, 0.226)],
)
def test_the_slides_figures(options, ground_up, on_mean, insured, cv):
    result = total(f.EVENT_TABLE(POLICIES, CURVES, options))
    assert [result["Ground up"], result["Terms on mean"]] == pytest.approx(
        [ground_up, on_mean], abs=0.005
    )
    assert [result["Insured"], result["CV"]] == pytest.approx([insured, cv], abs=0.0005)


def test_the_reference_files():
    policies, curves = (
        rows_of(shared(f"reference/claims/event_{n}.csv")) for n in ("policies", "curves")
    )
    assert f.EVENT_LOSS(policies, curves) == pytest.approx(76.718, abs=0.0005)


@pytest.mark.parametrize("correlation", [0, 0.4, 1])
def test_correlation_and_binding_limits_against_simulation(correlation):
    policies = treaties(
        *(
            {"sum_insured": s, "curve": "C", "intensity": 150, "deductible": 30, "limit": 25}
            for s in (100, 120, 150)
        )
    )
    random, mean, paths = np.random.default_rng(1), 0.4 * np.array([100, 120, 150]), 200_000
    z = correlation**0.5 * random.standard_normal((paths, 1)) + (
        1 - correlation
    ) ** 0.5 * random.standard_normal((paths, 3))
    losses = (mean * (1 + 0.3 * z) - 30).clip(0, 25).sum(axis=1)
    result = total(f.EVENT_TABLE(policies, CURVES, f"correlation={correlation}"))
    assert result["Insured"] == pytest.approx(losses.mean(), abs=4 * losses.std() / paths**0.5)
    assert result["SD"] == pytest.approx(losses.std(), rel=4 / (2 * paths) ** 0.5)


def test_curves_are_interpolated_and_a_certain_report_prevails():
    policy = {"sum_insured": 1000, "curve": "a", "intensity": 100}
    first, second, _ = records(
        f.EVENT_TABLE(treaties(policy, {**policy, "reported": 70, "reported_sd": 0}), CURVES)
    )
    assert first["Modelled"] == pytest.approx(55)
    assert [second[h] for h in ("Credibility", "Insured", "SD")] == [1, 70, 0]


def test_the_quicker_estimates_are_weighted_by_their_variances():
    options = (
        "market_loss=3000; market_share=3%; market_cv=50%; earlier_loss=55; earlier_factor=1.2"
    )
    table = f.EVENT_COMPARE(POLICIES, CURVES, options)
    weight = 45**2 / (45**2 + total(f.EVENT_TABLE(POLICIES, CURVES))["SD"] ** 2)
    assert column(table, "Weight") == pytest.approx([weight, 1 - weight, 0, 1])
    assert column(table, "Insured") == pytest.approx(
        [76.718, 90, 66, weight * 76.718 + (1 - weight) * 90], abs=0.001
    )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"intensity": 170}, r"Row 2, column 3 .* outside its curve"),
        ({"curve": "Z"}, "is no curve"),
        ({"reported": 5}, r"Row 2, column 4 .* needs its standard deviation"),
        ({"Our share": 0.5}, r"'Our share' in row 1, column 4 .* work it into"),
        ({"Retention": 5}, "If it means deductible"),
        ({"Reported loss": 5}, "If it means reported"),
        ({"deductible": "2%"}, "is a percentage"),
        ({"sum_insured": 500_000, "deductible": 0.02}, "looks like a share"),
        ({"limit": 0}, "is 0"),
    ],
)
def test_a_bad_policy_is_named(change, message):
    with pytest.raises(ReservingError, match=message):
        f.EVENT_LOSS(
            treaties({"sum_insured": 100, "curve": "A", "intensity": 100, **change}), CURVES
        )


def test_a_policys_other_columns_pass():
    more = {"Postcode": 8001, "Year built": 1970, "Premium": 3, "Report date": "2025-02-01"}
    more |= {"Reporting unit": "North", "Meldestatus": "offen"}
    policies = [[*POLICIES[0], *more], *([*row, *more.values()] for row in POLICIES[1:])]
    assert f.EVENT_LOSS(policies, CURVES) == f.EVENT_LOSS(POLICIES, CURVES)


def test_bad_curves_are_named():
    with pytest.raises(ReservingError, match="one row labelled cv"):
        f.EVENT_LOSS(POLICIES, CURVES[:-1])
    with pytest.raises(ReservingError, match=r"Row 2, column 2 .* such as 15%"):
        f.EVENT_LOSS(POLICIES, [CURVES[0], [80, 3, 5, 10], *CURVES[2:]])


def test_curves_in_any_order_beside_remarks():
    curves = [[*row[::-1], "checked"] for row in CURVES]
    assert f.EVENT_LOSS(POLICIES, curves) == f.EVENT_LOSS(POLICIES, CURVES)
