"""Words that only resemble a telling one change no figure and cause no refusal."""

from datetime import datetime

import numpy as np
import pytest

from tests.chain_ladder.data import HANDBOOK
from xl_reserving import functions as f
from xl_reserving.reading.files import read_range

RECORDS = [
    ["A", 2024, datetime(2024, 5, 1), 10, 90],
    ["A", 2024, datetime(2025, 5, 1), 50, 40],
    ["B", 2025, datetime(2025, 12, 1), 20, 70],
]


def latest(paid="Paid", reserve="Reserve", amount="incurred"):
    extract = [["Claim", "Accident year", "Date", paid, reserve], *RECORDS]
    table = f.TRI_CUMULATIVE(extract, f"amount={amount}; values=incremental")
    return [table[1][2], table[2][1]]


@pytest.mark.parametrize(
    "header",
    [
        "Reserve (EUR at closing exchange rate)",
        "Reserve (exchange rate 1.08)",
        "Reserve (nach Bewegung)",
        "Reserve (after change)",
        "Reserve (Stand 1.1.2026)",
        "Reserve (prior to reinsurance)",
        "Reserve (incl. reopening)",
    ],
)
def test_a_remark_on_the_reserve(header):
    assert latest(reserve=header) == [10 + 50 + 40, 20 + 70]


@pytest.mark.parametrize("header", ["Reserve (Veränderung zum Vorjahr)", "Reserve (EUR, change)"])
def test_but_a_change_is_summed(header):
    assert latest(reserve=header) == [10 + 50 + 90 + 40, 20 + 70]


@pytest.mark.parametrize(
    "header", ["Paid (Acme Ltd)", "Paid (ACME LTD)", "Zahlung (Stand 31.12.2025)"]
)
def test_a_remark_on_the_payments(header):
    assert latest(paid=header, amount="paid") == [10 + 50, 20]


@pytest.mark.parametrize(
    ("header", "texts"),
    [
        ("Text", ["Teilzahlung", "Schlusszahlung, Reserve aufgelöst", "Teilzahlung"]),
        ("Payee", ["Payment Services", "County Hospital", "Repair estimate fee"]),
        ("DC", ["Zurich", "Bern", "Bern"]),
    ],
)
def test_free_text_beside_the_amounts(header, texts):
    rows = [[*record[:4], text] for record, text in zip(RECORDS, texts, strict=True)]
    extract = [["Claim", "Accident year", "Date", "Amount", header], *rows]
    assert f.TRI_CUMULATIVE(extract, "values=incremental")[1][2] == 10 + 50


@pytest.mark.parametrize(
    "title",
    [
        "Wohngebäude kumuliert",
        "Personal Accident Cumulative Paid",
        "Aufsummierte Zuwächse",
        "Paid to date; increments on next sheet",
    ],
)
def test_a_title_of_cumulative_amounts(title):
    assert f.CL_RESERVE([[title], *HANDBOOK]) == pytest.approx(10523.72, abs=0.005)


def test_last_years_factors_under_a_triangle_that_runs_newest_first():
    rows = [HANDBOOK[0], *HANDBOOK[:0:-1], ["Faktoren Vorjahr", 1.9, 1.33, 1.23, 1.12, 1.04]]
    assert f.CL_RESERVE(rows) == pytest.approx(10523.72, abs=0.005)


def test_between_commas_a_point_is_decimal_even_beside_whole_numbers(tmp_path):
    path = tmp_path / "millions.csv"
    path.write_text("AY,1,2,3\n2023,1.250,1.800,2.100\n2024,1.310,2.000,\n2025,2,,\n")
    first, second = 3.8 / 2.56, 2.1 / 1.8
    assert f.CL_RESERVE(read_range(path)) == pytest.approx(
        2 * (second - 1) + 2 * (first * second - 1)
    )


@pytest.mark.parametrize("caption", ["EUR, UFR 3.3%", "Forward-looking curve"])
def test_a_caption_over_spot_rates(caption):
    curve = [["Maturity", caption], [1, 0.065], [2, 0.065]]
    assert f.BE_DISCOUNTED([100], curve, "timing=year_end") == pytest.approx(100 / 1.065)


@pytest.mark.parametrize(("header", "cell"), [("Anteil", 0.4), ("Note", 0.4), ("USP", "no")])
def test_a_column_beside_the_volumes(header, cell):
    # Motor vehicle liability has a sigma of 9%.
    volumes = [["Segment", "Volume", header], [1, 1000, cell]]
    assert f.SII_RESERVE_SCR(volumes) == pytest.approx(3 * 0.09 * 1000)


def test_an_extract_of_counts_keeps_its_own_column():
    headers = ["Claim", "Accident year", "Date", "Amount"]
    amounts = [headers, *(record[:4] for record in RECORDS)]
    counts = [headers, *([*record[:3], 1] for record in RECORDS)]
    table = f.DIAG_AVERAGE_COST(amounts, counts, "values=incremental")
    assert np.isclose(table[1][2], (10 + 50) / 2)
