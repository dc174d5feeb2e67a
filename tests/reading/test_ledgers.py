"""Extracts whose amounts cannot be summed as they stand."""

from datetime import date

import pytest

from tests.reading.samples import amounts, read, refused

BOOKINGS = [("A", 2023, 2023), ("A", 2023, 2024), ("A", 2023, 2025)]
BOOKINGS += [("B", 2024, 2024), ("B", 2024, 2025), ("C", 2025, 2025)]
PAYMENTS = [100, 50, 10, 120, 70, 90]
PAID = [[100, 150, 160], [120, 190], [90]]
CHANGES = [60, -50, -10, 80, -70, 50]
INCURRED = [[160, 160, 160], [200, 200], [140]]


def extract(columns):
    rows = zip(BOOKINGS, *columns.values(), strict=True)
    return [
        ["Schadennummer", "Schadendatum", "Buchungsdatum", *columns],
        *([c, date(a, 3, 4), date(b, 12, 31), *cells] for (c, a, b), *cells in rows),
    ]


@pytest.mark.parametrize(
    "header", ["Zahlung (kum.)", "Zahlung kum.", "Paid (ITD)", "Bezahlt bisher"]
)
def test_a_header_that_says_to_date(header):
    assert amounts(read(extract({header: [100, 150, 160, 120, 190, 90]}))) == PAID


@pytest.mark.parametrize("header", ["Paid (year to date)", "Zahlung (EUR)", "Dokumentbetrag"])
def test_a_header_that_only_seems_to(header):
    assert amounts(read(extract({header: PAYMENTS}))) == PAID


@pytest.mark.parametrize("header", ["Reserve (Veränderung)", "Reserve [change]"])
def test_brackets_can_make_a_reserve_its_change(header):
    rows = extract({"Zahlung": PAYMENTS, header: CHANGES})
    assert amounts(read(rows, "amount=incurred")) == INCURRED


def test_the_opening_reserve_is_not_the_reserve():
    columns = {"Zahlung": PAYMENTS, "Reserve (1.1.)": [0, 60, 10, 0, 80, 0]}
    with refused("no column headed incurred, or paid and reserve"):
        read(extract(columns), "amount=incurred")
    columns["Reserve (31.12.)"] = [60, 10, 0, 80, 10, 50]
    assert amounts(read(extract(columns), "amount=incurred")) == INCURRED


def test_changes_headed_as_reserves_are_refused():
    rows = extract({"Zahlung": PAYMENTS, "Reserve": CHANGES})
    with refused("head it reserve change"):
        read(rows, "amount=incurred")
    assert read(rows, "amount=reserve; negative_reserves=yes").latest.tolist() == [-10, -70, 50]


@pytest.mark.parametrize(
    ("header", "usual", "odd", "words"),
    [
        ("Bewegungsart", "Zahlung", "Reserve", "mixes 'Zahlung' and 'Reserve'"),
        ("Vorgang", "Teilzahlung", "Rueckstellung", "mixes"),
        ("Buchungsart", "Leistung", "RST", "mixes"),
        ("S/H", "S", "H", "Give the amounts their signs"),
    ],
)
def test_a_column_that_sorts_the_amounts_into_kinds(header, usual, odd, words):
    with refused(header, words):
        read(extract({"Betrag": PAYMENTS, header: [usual] * 5 + [odd]}))
    assert amounts(read(extract({"Betrag": PAYMENTS, header: [usual] * 6}))) == PAID


def test_amounts_to_date_of_only_the_claims_that_moved():
    rows = [["Claim", "Origin", "Year", "Paid"]]
    for claim in range(24):
        origin = 2020 + claim % 6
        years = range(origin, 2026)[: 2 + claim // 6]
        rows += [[claim, origin, year, 100 + 5 * k] for k, year in enumerate(years)]
    with refused("values=cumulative"):
        read(rows)
    assert read(rows, "values=cumulative").latest[0] == 105 + 110 + 115 + 120


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"Regress": [0, 5, 0, 0, 9, 0]}, "not deducted"),
        ({"Buchungsart": ["Zahlung"] * 5 + ["Regress"]}, "needs the other sign"),
        ({"Zeichnungsjahr": [2023] * 3 + [2024] * 2 + [2025]}, "by Zeichnungsjahr"),
    ],
)
def test_what_the_sum_leaves_open_is_noted(columns, words):
    (note,) = read(extract({"Zahlung": PAYMENTS, **columns})).notes
    assert words in note


def test_unused_columns_are_listed():
    triangle = read(extract({"Zahlung": PAYMENTS, "Kosten": PAYMENTS}))
    assert "Columns not used: Kosten." in triangle.account


def test_a_claim_that_drops_out_of_the_year_end_lists_is_noted():
    rows = extract({"Zahlung": PAYMENTS, "Reserve": [60, 10, None, 80, 10, 50]})
    for lists in (rows, [*rows[:3], ["D", *rows[1][1:]], ["D", *rows[2][1:-1], 0], *rows[4:]]):
        assert "1 open claim, so the 10.00" in read(lists, "amount=incurred").notes[0]
    rows[3][-1] = 0
    assert read(rows, "amount=incurred").notes == ()


def test_payments_need_no_claim_number():
    rows = extract({"Zahlung": PAYMENTS})
    rows[2][0] = None
    assert amounts(read(rows)) == PAID
