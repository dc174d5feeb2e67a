"""Judgement and shape reach the reserve, Mack, the CDR, its run-off and the cash flows alike."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.chain_ladder.data import HANDBOOK, LONG_TAIL, column, labelled, values_of
from tests.chain_ladder.plain import Plain
from tests.shared import reference_triangle
from xl_reserving import ReservingError
from xl_reserving import functions as f

TAIL = "tail=1.08; tail_se=0.01; tail_sigma=6"
OLDER_THAN_FOUR = {(i, k) for k in range(9) for i in range(9 - k - 4)}


def check_against_plain(triangle, options, plain, years):
    same = np.testing.assert_allclose
    same(column(f.CL_TABLE(triangle, options), "Reserve"), plain.reserve(), rtol=1e-9, atol=1e-7)
    same(column(f.MACK_TABLE(triangle, options), "Mack SE"), plain.se(0, 99), rtol=1e-9, atol=1e-7)
    runoff = values_of(f.CDR_RUNOFF(triangle, options))
    for year in range(years):
        same(runoff[:, year], plain.se(year, year + 1), rtol=1e-9, atol=1e-7)
    assert f.CDR_MSEP(triangle, options=options) == pytest.approx(plain.se(0, 1)[-1] ** 2)


@pytest.mark.parametrize(
    ("options", "same"),
    [
        ("", {}),
        ("average=simple", {"alpha": 0}),
        ("average=regression", {"alpha": 2}),
        ("last=4", {"excluded": OLDER_THAN_FOUR}),
        ("exclude=2016:6 2018:*", {"excluded": {(0, 5), *((2, k) for k in range(9))}}),
        ("exclude_calendar=2019", {"excluded": {(0, 2), (1, 1), (2, 0)}}),
        ("select=2:1,12 9:1.02", {"selected": {1: 1.12, 8: 1.02}}),
        (TAIL, {"tail": (1.08, 0.01, 6)}),
        (
            f"last=4; select=3:1.07; average=regression; {TAIL}; tail_years=5",
            {
                "excluded": OLDER_THAN_FOUR,
                "selected": {2: 1.07},
                "alpha": 2,
                "tail": (1.08, 0.01, 6),
            },
        ),
    ],
)
def test_judgement_against_a_plain_implementation(options, same):
    check_against_plain(LONG_TAIL, options, Plain(values_of(LONG_TAIL), **same), years=3)


def without_early_history(values):
    origin, development = np.indices(values.shape)
    return np.where(origin + development < 3, np.nan, values)


@pytest.mark.parametrize("cut", [lambda v: v[:, :6], lambda v: v[:7], without_early_history])
def test_shapes_against_a_plain_implementation(cut):
    values = cut(values_of(LONG_TAIL))
    check_against_plain(labelled(values), TAIL, Plain(values, tail=(1.08, 0.01, 6)), years=2)


def test_years_by_quarters_take_four_steps_a_year():
    values = values_of(reference_triangle("qpaid"))[6:, :21]
    triangle = labelled(values)
    check_against_plain(triangle, "", Plain(values, per_year=4), years=2)
    square = values_of(f.CL_SQUARE(triangle))
    next_year = sum(square[i, 24 - 4 * i] - square[i, 20 - 4 * i] for i in range(1, 6))
    assert f.CL_CASHFLOW(triangle)[1][1] == pytest.approx(next_year)


def test_the_order_is_last_exclude_drop_select():
    # Step 1's ratios are 1.853, 1.889, 1.923, 1.928 and 1.890.
    options = "select=2:1.5; drop=high; exclude=2023:1; last=4"
    assert f.CL_FACTORS(HANDBOOK, options)[0][:2] == pytest.approx(
        [(2103 + 3261) / (1113 + 1725), 1.5]
    )


def test_a_step_keeps_a_ratio_and_both_needs_three():
    assert f.CL_FACTORS(HANDBOOK, "drop=both")[0][2:] == pytest.approx(
        [2988 / 2423, (3335 + 3844) / (2988 + 3422), 3483 / 3335]
    )
    assert f.CL_FACTORS(HANDBOOK, "drop=low")[0][3:] == pytest.approx([3844 / 3422, 3483 / 3335])


def test_a_step_without_ratios_needs_a_selection_and_is_then_not_certain():
    with pytest.raises(ReservingError, match=r"Step 5 .*excluded.*origin 2021.*select=5:"):
        f.CL_RESERVE(HANDBOOK, options="exclude=2020:5")
    table = f.MACK_FACTORS(HANDBOOK, "exclude=2020:5; select=5:1.03")
    assert column(table, "Factor SE")[-1] > 0


def test_tail_years_spread_only_the_cash_flows():
    one_origin = [HANDBOOK[0], HANDBOOK[1]]
    flows = f.CL_CASHFLOW(one_origin, "tail=1.06; tail_years=3")
    assert flows[1:] == [[year, pytest.approx(3483 * 0.02)] for year in (2026, 2027, 2028)]
    assert f.CDR_RUNOFF(LONG_TAIL, TAIL) == f.CDR_RUNOFF(LONG_TAIL, TAIL + "; tail_years=7")


def test_a_curve_pays_along_itself():
    factors = 1 + 0.8 * 0.5 ** np.arange(30)
    triangle = labelled([100 * np.cumprod([1, *factors[:4]])])
    flows = column(f.CL_CASHFLOW(triangle, "tail=exponential; tail_years=26"), "Payments")
    assert flows == pytest.approx(np.diff(100 * np.cumprod(factors))[3:], abs=1e-6)
    skewed = f.CL_FACTORS(triangle, "tail=exponential; select=1:3; tail_fit=2-4")
    assert skewed[0][-1] == pytest.approx(np.prod(factors[4:]))


def test_a_curve_that_rises_is_refused():
    with pytest.raises(ReservingError, match="does not die down"):
        f.CL_RESERVE(labelled([[100, 101, 105, 120]]), options="tail=exponential")


@st.composite
def cases(draw):
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    rows, columns = draw(st.integers(6, 10)), draw(st.integers(4, 6))
    links = 1 + random.gamma(4, 0.25, (rows, columns)) * 0.5 ** np.arange(columns)
    values = np.cumprod(links, axis=1) * random.uniform(100, 1000, (rows, 1))
    values[np.add(*np.indices(values.shape)) >= rows] = np.nan
    choices = [
        ["", "average=simple", "average=regression"],
        ["", "last=3"],
        ["", "exclude=2002:1", "exclude_calendar=2003"],
        ["", "drop=high", "drop=low"],
        ["", "select=2:1.3"],
        ["", "tail=1.1", "tail=0.98", "tail=1.1; tail_years=4"],
        ["", "sigma=min3", "sigma=loglinear"],
    ]
    return values, "; ".join(draw(st.sampled_from(choice)) for choice in choices)


def figures(values, options):
    triangle = labelled(values)
    return np.array([g(triangle, options=options) for g in (f.CL_RESERVE, f.MACK_SE, f.CDR_SE)])


@given(cases())
def test_the_parts_add_up(case):
    triangle, options = labelled(case[0]), case[1]
    table = f.CDR_TABLE(triangle, options)
    payments = column(f.CL_CASHFLOW(triangle, options), "Payments")
    assert payments.sum() == pytest.approx(column(table, "Reserve")[-1])
    mack = column(table, "Mack SE")
    assert (column(table, "One-year SE") <= mack * (1 + 1e-12)).all()
    assert (values_of(f.CDR_RUNOFF(triangle, options)) ** 2).sum(axis=1) == pytest.approx(mack**2)


@given(cases(), st.sampled_from([1e-3, 1e6, -1.0]))
def test_scaling_the_triangle_scales_the_results(case, scale):
    values, options = case
    scales = [scale, abs(scale), abs(scale)]
    assert figures(values * scale, options) == pytest.approx(figures(values, options) * scales)


@given(cases())
def test_selecting_the_estimates_or_a_tail_of_one_changes_nothing(case):
    values, options = case
    factors = f.CL_FACTORS(labelled(values), options)[0][: values.shape[1] - 1]
    selected = f.CL_OPTIONS(f"tail=1; {options}", selected=[factors])[0][0]
    assert figures(values, selected) == pytest.approx(figures(values, options), rel=1e-12)


@pytest.mark.parametrize(
    ("options", "says"),
    [
        ("select=5:102", "step 5, 102, is far from the estimate"),
        ("select=5:0.04", "step 5, 0.04, is far from the estimate"),
        ("tail=5", "multiplies every ultimate by 5"),
        ("select=5:104%; tail=1.5", None),
    ],
)
def test_a_likely_slip_in_a_factor_is_pointed_out(options, says):
    doubts = [text for (text,) in f.TRI_CHECK(HANDBOOK, options) if "adds 5%" in text]
    assert [says in text for text in doubts] == ([True] if says else [])
