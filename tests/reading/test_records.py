"""Triangles from a claims system's extract, against sums made one record at a time."""

import csv
import random
from collections import defaultdict
from datetime import date, timedelta

import pytest

from tests.reading.samples import HANDBOOK, amounts, changed, increments, labelled, read, refused
from tests.shared import rows_of, shared
from xl_reserving import functions
from xl_reserving.reading.files import read_range
from xl_reserving.resources import EXAMPLES

HEADER = ["Claim", "Segment", "Loss date", "Report date", "Date", "Paid", "Reserve"]
END = date(2025, 12, 31)


def make_extract():
    draw, rows = random.Random(5), []
    for claim in range(300):
        loss = date(2021, 1, 1) + timedelta(draw.randrange(1826))
        report = day = loss + timedelta(draw.randrange(200))
        segment = draw.choice(["Motor", "Fire"])
        for _ in range(draw.randrange(1, 5)):
            day += timedelta(draw.randrange(1, 400))
            if day <= END:
                rows.append(
                    [
                        f"C{claim}",
                        segment,
                        loss,
                        report,
                        day,
                        draw.randrange(-50, 900),
                        draw.randrange(3) * 500,
                    ]
                )
    draw.shuffle(rows)
    return rows


RECORDS = make_extract()
EXTRACT = [HEADER, *RECORDS]


def month(day):
    return day.year * 12 + day.month - 1


def by_hand(amount, segment, length, step, valuation):
    known = [row for row in RECORDS if row[4] <= valuation]
    starts = [month(row[2]) // length * length for row in known]
    triangle = []
    for start in range(min(starts), max(starts) + 1, length):
        own = [
            r for r in RECORDS if start <= month(r[2]) < start + length and segment in (None, r[1])
        ]
        row = []
        for first in range(start, month(valuation) + 1, step):
            end = min(first + step - 1, month(valuation))
            booked = sorted((r for r in own if month(r[4]) <= end), key=lambda r: r[4])
            paid, reserve = sum(r[5] for r in booked), sum({r[0]: r[6] for r in booked}.values())
            count = len({r[0] for r in own if month(r[3]) <= end})
            row.append(
                {"paid": paid, "reserve": reserve, "incurred": paid + reserve, "count": count}[
                    amount
                ]
            )
        triangle.append(row)
    return triangle


@pytest.mark.parametrize("amount", ["paid", "incurred", "reserve", "count"])
@pytest.mark.parametrize(
    ("segment", "length", "step", "valuation"),
    [
        (None, 12, 12, END),
        ("Fire", 12, 12, END),
        ("Motor", 12, 3, END),
        (None, 6, 6, END),
        (None, 12, 12, date(2025, 9, 30)),
        ("Fire", 12, 1, date(2025, 12, 31)),
        (None, 12, 3, date(2024, 11, 30)),
    ],
)
def test_extract(amount, segment, length, step, valuation):
    options = {
        "amount": amount,
        "segment": segment,
        "origin_period": length,
        "development_period": step,
        "valuation": valuation,
    }
    table = functions.TRI_FROM_RECORDS(EXTRACT, options)
    triangle = read(table, "values=cumulative")
    assert amounts(triangle) == by_hand(amount, segment, length, step, valuation)
    assert (triangle.origin_months, triangle.step_months) == (length, step)
    assert (triangle.valuation, triangle.short_months) == (
        (valuation.year, valuation.month),
        valuation.month % step or None,
    )


def test_the_total_ties_to_the_extract():
    total = sum(row[5] for row in RECORDS)
    later = sum(row[5] for row in RECORDS if row[4].year == 2025)
    assert functions.TRI_LATEST(functions.TRI_FROM_RECORDS(EXTRACT)) == total
    account = " ".join(read(EXTRACT, "valuation=2024").account)
    assert f"totals {total - later:,.2f}" in account
    assert f"total {total:,.2f}, of which {later:,.2f}" in account


def test_a_total_row_is_passed_over_and_checked():
    total = sum(row[5] for row in RECORDS)
    assert read([*EXTRACT, ["Summe", *[None] * 4, total]]).latest.sum() == total
    assert any(
        "Rows may be missing" in note
        for note in read([*EXTRACT, ["Summe", *[None] * 4, total + 90]]).notes
    )


@pytest.mark.parametrize(
    "spell",
    [
        "{:%d.%m.%Y}".format,
        "{:%m/%d/%Y}".format,
        "{:%d/%m/%y %H:%M}".format,
        "{:%d-%b-%Y}".format,
        lambda d: int(f"{d:%Y%m%d}"),
        lambda d: (d - date(1899, 12, 30)).days + 0.5,
    ],
)
def test_dates_and_german_headers(spell):
    header = [
        "Schaden-Nr.",
        "Sparte",
        "Schadentag",
        "Meldedatum",
        "Buchungsdatum",
        "Zahlung (EUR)",
        "Rückstellung in €",
    ]
    rows = [[spell(cell) if isinstance(cell, date) else cell for cell in row] for row in RECORDS]
    assert amounts(read([["Auszug"], [], header, *rows], "amount=incurred")) == by_hand(
        "incurred", None, 12, 12, END
    )


def test_a_row_of_units_and_a_blank_segment_change_nothing():
    rows = [HEADER, [*[None] * 5, "EUR", "[EUR]"], *changed(RECORDS, 3, 1, None)]
    assert amounts(read(rows)) == by_hand("paid", None, 12, 12, END)
    assert any("without a segment" in note for note in read(rows, "segment=Fire").notes)


def test_the_latest_record_dates_the_triangle_and_says_so():
    triangle = read([HEADER, *(row for row in RECORDS if row[4] < date(2025, 7, 1))])
    assert (triangle.valuation, triangle.short_months) == ((2025, 6), 6)
    assert any("valuation" in note for note in triangle.notes)


def cells_of(rows, header=("origin", "year", "paid")):
    return [
        list(header),
        *([2020 + i, 2020 + i + k, x] for i, row in enumerate(rows) for k, x in enumerate(row)),
    ]


def test_a_row_for_each_cell():
    assert amounts(read(functions.TRI_FROM_RECORDS(cells_of(HANDBOOK)))) == HANDBOOK
    assert amounts(read(cells_of(increments(HANDBOOK)), "values=incremental")) == HANDBOOK
    assert amounts(read(cells_of(increments(HANDBOOK), ("origin", "year", "payments")))) == HANDBOOK
    assert amounts(read(cells_of(changed(HANDBOOK, 1, 1, None)))) == changed(HANDBOOK, 1, 1, None)
    assert amounts(read(cells_of([row[:4] for row in HANDBOOK]))) == [row[:4] for row in HANDBOOK]
    assert (
        amounts(read(cells_of(HANDBOOK, ("origin", "year", "Netto")), "amount=netto")) == HANDBOOK
    )


@pytest.mark.parametrize(
    ("rows", "options", "words"),
    [
        (cells_of(increments(HANDBOOK)), "", "values=incremental"),
        (cells_of(changed(HANDBOOK, 2, 3, None)), "", "origin 2022, development 48"),
        (cells_of(changed(HANDBOOK, 0, 5, None)), "", "origin 2020, development 72"),
        (cells_of(changed(HANDBOOK, 5, 0, None)), "", "origin 2025, development 12"),
        (
            cells_of(HANDBOOK)[:-1] + cells_of(HANDBOOK)[-2:],
            "values=cumulative",
            "same origin and date",
        ),
        (cells_of(HANDBOOK), "origin_period=quarter", "cannot be split"),
        (cells_of(HANDBOOK), "valuation=2025-06", "whole years"),
        (cells_of(HANDBOOK), "amount=incurred", "paid and reserve"),
        (cells_of(HANDBOOK), "amount=count", "headed claim"),
        (cells_of(HANDBOOK), "amount=net", "'paid'"),
        (cells_of(HANDBOOK), "segment=Motor", "no column headed segment"),
        (EXTRACT, "segment=Marine", "Motor"),
        (changed(EXTRACT, 4, 4, date(2019, 1, 5)), "", "Row 5, column 5"),
        (changed(EXTRACT, 4, 4, "31.02.2024"), "", "not a date"),
        (changed(EXTRACT, 4, 2, None), "", "is blank"),
        (changed(EXTRACT, 4, 5, "12 tbc"), "", "Row 5, column 6"),
        (changed(EXTRACT, 4, 4, date(2095, 1, 5)), "development_period=month", "limit is 480"),
        ([["loss date", "date", "paid"], ["01/02/2024", "03/04/2024", 5]], "", "date_order=dmy"),
        (
            [
                ["origin", "year", "type", "amount"],
                [2024, 2024, "Paid", 5],
                [2024, 2025, "Reserve", 5],
            ],
            "",
            "mixes",
        ),
        ([["origin", "year", "gross", "net"], [2024, 2024, 6, 5]], "", "'gross' or 'net'"),
        ([HEADER], "", "no records"),
        (labelled(), "", "Records need"),
    ],
)
def test_refusal(rows, options, words):
    with refused(words):
        functions.TRI_FROM_RECORDS(rows, options)


def test_amounts_to_date_of_each_claim_are_not_summed_as_payments():
    rows = [["claim", "origin", "year", "paid"]]
    rows += [[f"{claim}{row[0]}", *row] for claim in "AB" for row in cells_of(HANDBOOK)[1:]]
    with refused("values=cumulative"):
        read(rows)
    assert amounts(read(rows, "values=cumulative")) == [[2 * x for x in row] for row in HANDBOOK]


def test_the_example_extract():
    table = functions.TRI_FROM_RECORDS(
        rows_of(EXAMPLES / "extract.csv"), "segment=Property; amount=count"
    )
    assert table[1:] == [
        [2022, 1, 1, 1, 1],
        [2023, 0, 0, 0, None],
        [2024, 0, 1, None, None],
        [2025, 1, None, None, None],
    ]


def test_the_cas_database_summed_by_line():
    path = shared("reference/cas/schedule_p_1988_1997.csv")
    expected = defaultdict(float)
    with path.open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            if row["LOB"] == "medmal" and row["DevelopmentYear"] == "1997":
                expected[row["AccidentYear"]] += float(row["CumPaidLoss"])
    triangle = read(read_range(path), "segment=medmal; valuation=1997")
    assert dict(zip(triangle.origins, triangle.latest, strict=True)) == expected


def test_numbered_years_with_amounts_to_date():
    path = shared("reference/claims/splice_yearly.csv")
    with path.open(encoding="utf-8") as file:
        last = {row["claim_id"]: float(row["cumulative_paid"]) for row in csv.DictReader(file)}
    assert read(read_range(path)).latest.sum() == pytest.approx(sum(last.values()))


def built(amount):
    return functions.TRI_FROM_RECORDS(EXTRACT, f"amount={amount}")


@pytest.mark.parametrize(
    ("function", "first", "name", "second"),
    [
        (functions.CL_TABLE, "incurred", "paid", "paid"),
        (functions.MUNICH_TABLE, "paid", "incurred", "incurred"),
        (functions.DIAG_PAID_TO_INCURRED, "paid", "incurred", "incurred"),
        (functions.AVGCOST_TABLE, "paid", "counts", "count"),
        (functions.DIAG_AVERAGE_COST, "incurred", "counts", "count"),
    ],
)
def test_an_extract_in_two_arguments_gives_each_its_own_amount(function, first, name, second):
    together = function(EXTRACT, options=f"amount={first}", **{name: EXTRACT})
    assert together == function(built(first), **{name: built(second)})


def test_an_extract_that_gives_one_triangle_twice_is_refused():
    with refused("same amounts", "amount=incurred"):
        functions.CL_TABLE(EXTRACT, paid=EXTRACT)
    payments = [row[1:-1] for row in EXTRACT]
    with refused("same amounts"):
        functions.AVGCOST_TABLE(payments, payments)


def test_counts_run_to_the_latest_record_and_not_the_latest_report():
    assert max(row[3] for row in RECORDS).month < 12
    counts = read(EXTRACT, "amount=count")
    assert (counts.valuation, counts.short_months) == ((2025, 12), None)
