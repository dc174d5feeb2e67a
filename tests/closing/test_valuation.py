"""Discounting, the standard formula, the specific parameter and the risk margin, by hand."""

import math

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.closing.company import example
from xl_reserving import ReservingError
from xl_reserving import functions as f
from xl_reserving.reading.files import read_range
from xl_reserving.reading.grid import CellError

FLOWS = [100, 60, 30]
RATES = [0.01, 0.02, 0.025]
YEAR_END = 100 / 1.01 + 60 / 1.02**2 + 30 / 1.025**3
END = "timing=year_end"


def test_mid_year_factors_are_geometric_means_of_the_year_ends():
    ends = [1, 1 / 1.01, 1 / 1.02**2, 1 / 1.025**3]
    expected = sum(amount * math.sqrt(ends[t] * ends[t + 1]) for t, amount in enumerate(FLOWS))
    assert f.BE_DISCOUNTED(FLOWS, RATES) == pytest.approx(expected, rel=1e-14)
    start = 100 + 60 / 1.01 + 30 / 1.02**2
    assert f.BE_DISCOUNTED(FLOWS, RATES, "timing=year_start") == pytest.approx(start, rel=1e-14)


def test_negative_rates_raise_the_value():
    assert f.BE_DISCOUNTED([100], -0.0075, END) == pytest.approx(100 / 0.9925)


def test_the_forward_rate_is_constant_between_maturities_and_the_spot_rate_after_them():
    curve = [[1, 0.01], [3, 0.03]]
    assert f.BE_DISCOUNTED([0, 1], curve, END) == pytest.approx((1.01 * 1.03**3) ** -0.5)
    assert f.BE_DISCOUNTED([0, 0, 0, 0, 1], curve, END) == pytest.approx(1.03**-5)


def test_the_total_row_holds_the_duration():
    duration = (100 / 1.01 + 2 * 60 / 1.02**2 + 3 * 30 / 1.025**3) / YEAR_END
    assert f.BE_TABLE(FLOWS, RATES, END)[-1][2] == pytest.approx(duration)


@pytest.mark.parametrize(
    ("curve", "options"),
    [
        ([RATES], ""),
        ([["Rate", "Maturity (years)"], [0.01, 1], [0.02, 2], [0.025, 3]], ""),
        (["Spot rate", *RATES, None, None], ""),
        ([[1, 0.01], [2, 0.02], [3, 0.025]], ""),
        ([[1, 2, 3], RATES], ""),
        ([["Maturity", 1, 2, 3], ["Rate", *RATES]], ""),
        ([["Kurve 2025"], [None], ["Laufzeit", "Zins"], ["1 J", "1,0 %"], ["2 J", "2 %"], ["3 J", "2,5%"]], ""),
        ([["12M", 0.01], ["2Y", 0.02], ["3 years", 0.025], ["Source: our bank"]], ""),
        ([[1, 1.0], [2, 2.0], [3, 2.5]], "rates=percent"),
        ([["Term", "CHF", "EUR"], [1, 0, 0.01], [2, 0, 0.02], [2.5, 0, None], [3, 0, 0.025]], "curve=eur"),
    ],
)  # fmt: skip
def test_curves_as_people_keep_them(curve, options):
    assert f.BE_DISCOUNTED(FLOWS, curve, f"{END}; {options}") == pytest.approx(YEAR_END, rel=1e-14)


@pytest.mark.parametrize(
    ("cashflow", "options"),
    [
        ([FLOWS], ""),
        (["Payments", *FLOWS], ""),
        ([[2026, 100], [2027, 60], [2028, 30], ["Total", 190]], ""),
        ([["Year", 2026, 2027, 2028, "Summe"], ["Zahlung", *FLOWS, 190]], ""),
        ([["Year", "Gross", "Net"], [1, 0, 100], [2, 0, 60], [3, 0, 30]], "cashflow=net"),
        ([["Year", "Payments"], ["2026-06", 100], ["2027-06", 60], ["2028-06", 30]], ""),
    ],
)
def test_cash_flows_as_people_keep_them(cashflow, options):
    assert f.BE_DISCOUNTED(cashflow, RATES, f"{END}; {options}") == pytest.approx(YEAR_END)


def test_a_year_without_a_row_has_no_payment():
    rows = [["Year", "Payments"], [2027, 60], [2029, 30]]
    assert f.BE_DISCOUNTED(rows, 0.02, END) == pytest.approx(60 / 1.02 + 30 / 1.02**3)
    later = f.BE_DISCOUNTED(rows, 0.02, f"{END}; valuation=2025")
    assert later == pytest.approx(60 / 1.02**2 + 30 / 1.02**4)


def test_eiopas_layout(tmp_path):
    book = openpyxl.Workbook()
    sheet = book.active
    sheet.title = "RFR_spot_no_VA"
    rows = [[], ["Main menu", "Euro", "Austria", "Switzerland"], [None, *["X_31_12_2025_SWP"] * 3]]
    parameters = {
        "Coupon_freq": 1,
        "LLP": 20,
        "Convergence": 40,
        "UFR": 3.3,
        "alpha": 0.11,
        "CRA": 10,
    }
    rows += [[name, *[value] * 3] for name, value in parameters.items()] + [["VA"]]
    rows += [[t + 1, 0.03, 0.03, RATES[min(t, 2)]] for t in range(150)]
    for row in rows:
        sheet.append([None, *row])
    book.save(tmp_path / "eiopa.xlsx")
    grid = read_range(f"{tmp_path / 'eiopa.xlsx'}#RFR_spot_no_VA")
    assert f.BE_DISCOUNTED(FLOWS, grid, f"{END}; curve=Switzerland") == pytest.approx(YEAR_END)
    assert f.BE_DISCOUNTED([100], grid, f"{END}; curve=Euro") == pytest.approx(100 / 1.03)
    with pytest.raises(ReservingError, match="option curve: 'Euro', 'Austria'"):
        f.BE_DISCOUNTED(FLOWS, grid)


@pytest.mark.parametrize(
    ("cashflow", "curve", "message"),
    [
        (FLOWS, [[1, 1.0], [2, 2.0]], "rates=percent"),
        (FLOWS, [-0.7, -0.5, -0.1], "rates=percent"),
        (FLOWS, [0.01, None, 0.02], "Row 2, column 1 of curve has no rate"),
        (FLOWS, [[1, 0.01], [2, CellError("#N/A")]], "Row 2, column 2 of curve holds #N/A"),
        (FLOWS, [["Maturity", "Rate"], [2, 0.01], [1, 0.02]], "rising order"),
        (FLOWS, [["Maturity", "Rate"], [1, 0.01], [None, 0.02], [3, 0.02]], "is blank"),
        (FLOWS, [[1, 0.01], [2, "n.a."], [3, 0.02]], "not a number"),
        (FLOWS, [0.01, 0.02, "0.03x"], "not a number"),
        ([100, 60, "3O"], 0.02, "not a number"),
        (["Year", 2026, 2027], 0.02, "heads the times"),
        ([None, 100, 60], 0.02, "which amount is next year's"),
        ([["Year", "Gross", "Net"], [1, 5, 4], [2, 5, 4]], 0.02, "option cashflow"),
        ([[100, 200], [50, 70], [20, 10]], 0.02, "several columns"),
    ],
)
def test_doubtful_ranges_are_refused(cashflow, curve, message):
    with pytest.raises(ReservingError, match=message):
        f.BE_DISCOUNTED(cashflow, curve)


CELLS = st.sampled_from(
    [None, 0, 1, 2, 3, 0.02, 2026, 2027, -5, "Year", "Total", "1Y", "-", "x", True]
)
RANGES = st.lists(st.lists(CELLS, min_size=1, max_size=4), min_size=1, max_size=5)


@given(RANGES, RANGES)
def test_any_cells_give_a_figure_or_a_plain_refusal(one, other):
    for call in (
        lambda: f.BE_DISCOUNTED(one, 0.02),
        lambda: f.BE_DISCOUNTED(FLOWS, one),
        lambda: f.SII_RESERVE_SCR(one),
        lambda: f.SII_RESERVE_SCR([[1, 100]], "", other),
    ):
        try:
            assert math.isfinite(call())
        except ReservingError as refusal:
            assert "internal fault" not in str(refusal)


@pytest.mark.parametrize(
    ("options", "margin"),
    [("", 11.593048), ("regime=eu_2027", 8.912399), ("regime=uk", 7.728699),
     ("cost_of_capital=4.75%; taper=0.96; taper_floor=50%", 8.912399)],
)  # fmt: skip
def test_risk_margin_under_each_regime(options, margin):
    assert f.SII_RISK_MARGIN([100, 60, 30, 10], 0.02, options) == pytest.approx(margin, abs=5e-7)


def test_the_taper_stops_at_its_floor():
    expected = 0.0475 * sum(max(0.96**t, 0.5) for t in range(30))
    assert f.SII_RISK_MARGIN([1] * 30, 0, "regime=eu_2027") == pytest.approx(expected)


def test_the_capital_runs_off_with_the_discounted_best_estimate():
    remaining = [sum(a / 1.02 ** (k + 0.5) for k, a in enumerate(FLOWS[t:])) for t in range(3)]
    expected = 0.06 * sum(40 * r / remaining[0] / 1.02 ** (t + 1) for t, r in enumerate(remaining))
    assert f.SII_RISK_MARGIN(40, 0.02, "", FLOWS) == pytest.approx(expected)
    with pytest.raises(ReservingError, match="today's SCR and the argument cashflow"):
        f.SII_RISK_MARGIN(40, 0.02)


def test_standard_formula_adds_a_segments_rows_and_floors_its_volume():
    rows = [["Segment", "Volume"], [1, 700], ["Motor vehicle liability", 300], [5, 200], [4, -50]]
    expected = 3 * math.sqrt(90**2 + 22**2 + 2 * 0.5 * 90 * 22)
    assert f.SII_RESERVE_SCR(rows) == pytest.approx(expected)
    shares = [row[-1] for row in f.SII_RESERVE_TABLE(rows)[1:]]
    assert shares == pytest.approx([9 * 90 * 101 / expected, 0, 9 * 22 * 67 / expected, expected])


@pytest.mark.parametrize(
    ("number", "sigma"), list(enumerate([9, 8, 11, 10, 11, 17.2, 5.5, 22, 20, 20, 20, 20], 1))
)
def test_standard_sigmas(number, sigma):
    assert f.SII_RESERVE_SCR([[number, 100]]) == pytest.approx(3 * sigma)


def test_every_regulatory_figure_can_be_replaced():
    rows = [[1, 1000, 0.05], [4, 500, None]]
    expected = 2.58 * math.sqrt(50**2 + 50**2 + 2 * 0.4 * 50 * 50)
    matrix = [["Segment", 1, 4], [1, 1], [4, 0.4, 1]]
    assert f.SII_RESERVE_SCR(rows, "scr_multiple=2.58", matrix) == pytest.approx(expected)
    with pytest.raises(ReservingError, match="not that of the line of business"):
        f.SII_RESERVE_SCR([[16, 100]])


def test_specific_parameter():
    triangle, own = example("short_tail"), 420220.6 / 6047063.8  # Kraus and Diers, example A.
    assert f.SII_USP(triangle, 4) == pytest.approx(own, abs=2e-8)
    assert f.SII_USP(triangle, "General liability") == pytest.approx(
        0.74 * own + 0.26 * 0.11, abs=2e-8
    )
    given = f.SII_USP(triangle, 5, "usp_credibility=50%; standard_sigma=20%")
    assert given == pytest.approx(own / 2 + 0.1, abs=2e-8)
    with pytest.raises(ReservingError, match="allows no tail"):
        f.SII_USP(triangle, 1, "tail=1.02")
    with pytest.raises(ReservingError, match="needs 5 origin years"):
        f.SII_USP([triangle[0][:5], *(row[:5] for row in triangle[-4:])], 1)


def test_sigmas_under_another_header_are_used_or_refused():
    assert f.SII_RESERVE_SCR([["Segment", "Volume", "USP"], [1, 1000, 0.05]]) == pytest.approx(150)
    with pytest.raises(ReservingError, match="looks like sigmas"):
        f.SII_RESERVE_SCR([["Segment", "Volume", "Own"], [1, 1000, 0.05]])
