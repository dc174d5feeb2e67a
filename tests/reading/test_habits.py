"""Sheets as reserving teams keep them: each gives the plain triangle, or a refusal that helps."""

from datetime import date

import pytest

from tests.reading.samples import (
    HANDBOOK,
    YEARS,
    amounts,
    changed,
    filled,
    labelled,
    read,
    refused,
    staircase,
    transposed,
)
from tests.reading.test_layouts import CALENDAR, LAYOUTS, PLAIN, RATIOS, SUMS, padded
from xl_reserving import functions
from xl_reserving.reading.grid import CellError

PREMIUMS = [4025, 4456, 5315, 5986, 6939, 8158]
OTHER = staircase(6)
PRIOR = [9000, 9500, 9700, 9800, 9850, 9870]
QUARTERS = [f"{year}Q{quarter}" for year in (2023, 2024, 2025) for quarter in (1, 2, 3, 4)]
BY_YEAR_ENDS = [row[: 3 - k // 4] for k, row in enumerate(staircase(12, newest=3))]


def inserted(rows, column, at=1):
    return [[*row[:at], cell, *row[at:]] for row, cell in zip(filled(rows), column, strict=True)]


def side_by_side(left, right):
    return [[*a, None, *b] for a, b in zip(filled(left), filled(right), strict=True)]


HABITS = {
    "premium under a merged caption": [
        ["AJ", "Prämie", "Abwicklungsjahr"],
        *inserted(labelled(corner=None), [None, *PREMIUMS]),
    ],
    "premium in thousands": [
        ["AY", "Premium", "Development year"],
        *inserted(labelled(corner=None), ["£000", *PREMIUMS]),
    ],
    "premium and no ages": [["AJ", "Prämie", "Zahlungen"], *inserted(PLAIN[1:], PREMIUMS)],
    "title that names premiums": [["Claims, not premiums"], *HANDBOOK],
    "Folgejahre": labelled(header=["Anfalljahr", *(f"{k}. Folgejahr" for k in range(1, 6))]),
    "plus one": labelled(header=["AJ", "+1", "+2", "+3", "+4", "+5"]),
    "German disclosure": transposed(
        labelled(
            header=[
                "Ende des Anfalljahres",
                "1 Jahr später",
                *(f"{k} Jahre später" for k in (2, 3, 4, 5)),
            ],
            corner="Anfalljahr",
        )
    ),
    "date and unit above": [["Stichtag", date(2025, 12, 31)], ["Einheit", 1000], *PLAIN],
    "footnotes on origins": labelled(origins=[2020, "2021 1)", "2022¹", 2023, "2024 (a)", "2025*"]),
    "origins from and to": labelled(origins=[f"1.7.{y - 1} bis 30.6.{y}" for y in YEARS]),
    "link ratios below bare": [*HANDBOOK, [], *RATIOS],
    "link ratios beside bare": side_by_side(HANDBOOK, [*RATIOS, []]),
    "empty pivot item": [*PLAIN, ["(blank)"], ["Grand Total", *SUMS]],
}


@pytest.mark.parametrize("name", HABITS)
def test_habit_reads_as_the_plain_triangle(name):
    triangle = read(HABITS[name])
    assert amounts(triangle) == HANDBOOK
    assert (triangle.step_months, triangle.origin_months, triangle.notes) == (12, 12, ())


TRAPS = {
    "premium without a header": (inserted(PLAIN[1:], PREMIUMS), "labels=origins"),
    "premium beside bare": (inserted(HANDBOOK, PREMIUMS, 0), "as a premium would"),
    **{
        label: ([PLAIN[0], [label, *PRIOR], *PLAIN[1:]], "sums several origins")
        for label in ("Vorjahre", "2019 & prior", "Pre-2019", "bis 2019", "vor 2020", "<2020")
    },
    "amounts without an origin": ([*PLAIN, ["(Leer)", *[None] * 5, 500]], "no origin"),
    "two bare, side by side": (side_by_side(HANDBOOK, OTHER), "second triangle"),
    "a second below totals": ([*HANDBOOK, SUMS, [], *OTHER], "second triangle"),
    "a second below link ratios": (
        [*PLAIN, [], *labelled(RATIOS, YEARS[:-1]), [], *labelled(OTHER)],
        "second triangle",
    ),
    "one column, text": ([[2023, 500], [2024, 600], [2025, "tbc"]], "origin 2025"),
    "one bare column, error": ([[500], [600], [CellError("#DIV/0!")]], "#DIV/0!"),
    "padded calendar, newest": (padded(changed(filled(CALENDAR), 5, 5, "tbc"), None), "'tbc'"),
    "year that lacks a digit": (changed(PLAIN[1:], 2, 0, 202), "mistyped"),
    "the same, transposed": (transposed(changed(PLAIN[1:], 0, 0, 202)), "mistyped"),
    "dates 365 days apart": (labelled(origins=range(43831, 46000, 365)), "dates as numbers"),
    "wrong decade, calendar": (changed(LAYOUTS["calendar"], 3, 0, 2012), "label 2012"),
    "wrong oldest year, calendar": (changed(LAYOUTS["calendar"], 1, 0, 2019), "2019 and 2021"),
    "wrong decade, zero future": (changed(labelled(future=0), 3, 0, 2032), "label 2032"),
    "wrong newest year, zero future": (changed(labelled(future=0), 6, 0, 2026), "2024 and 2026"),
    "shuffled, oldest label spoilt": (
        changed([PLAIN[k] for k in (0, 3, 4, 6, 2, 5, 1)], 6, 0, "tbc"),
        "'tbc'",
    ),
    "quarters by year ends": (labelled(BY_YEAR_ENDS, QUARTERS), "Sum the origins to years"),
    "the same, zero future": (labelled(BY_YEAR_ENDS, QUARTERS, future=0), "Sum the origins"),
    "the same, bare": (BY_YEAR_ENDS, "Sum the origins to years"),
    "months by quarters": (
        [row[: 3 - k // 3] for k, row in enumerate(staircase(9, newest=3))],
        "to quarters",
    ),
}


@pytest.mark.parametrize("name", TRAPS)
def test_trap_is_refused(name):
    rows, words = TRAPS[name]
    with refused(words):
        read(rows)


def test_a_skipped_origin_may_have_a_future_of_zeros():
    rows = labelled(future=0)
    assert read([*rows[:3], *rows[4:]]).reached.tolist() == [5, 4, 2, 1, 0]


def test_one_column_says_that_its_newest_origin_is_blank():
    triangle = read([["Origin", 12], [2023, 500], [2024, 600], [2025]])
    assert triangle.notes == ("Origin 2025 has no amounts, and was left out.",)


@pytest.mark.parametrize(
    "title",
    [["Stand 30.06.2025"], ["Paid as at 30 June 2025"], ["Stichtag", date(2025, 6, 30)]],
)
def test_a_title_that_names_an_earlier_date_is_noted(title):
    (note,) = read([title, *PLAIN]).notes
    assert "valuation=2025-06" in note
    assert not any("title" in note for note in read([title, *PLAIN], "valuation=2025-06").notes)


def test_records_in_several_currencies_are_noted():
    rows = [
        ["Sparte", "Anfalljahr", "Buchungsdatum", "Zahlung", "Währung"],
        ["MF", 2024, date(2024, 5, 3), 100, "CHF"],
        ["MF", 2024, date(2025, 12, 9), 50, "CHF"],
        ["Sach", 2025, date(2025, 12, 4), 70, "EUR"],
    ]
    assert any("CHF, EUR" in note for note in read(rows).notes)
    assert not any("CHF" in note for note in read(rows, "segment=MF").notes)


ROMAN = ["I", "II", "III", "IV"]
EIGHT = [(year, quarter) for year in (2024, 2025) for quarter in (1, 2, 3, 4)]


@pytest.mark.parametrize(
    "form",
    [
        *("{r}/{y}", "{y}-{r}", "{y} {r}", "{r}. Quartal {y}", "{q}/{y}", "{y}/{q}", "{y}-0{q}"),
        *("{y},{q}", "T{q} {y}", "{y}T{q}", "{q}. Vj. {y}", "{q}e trimestre {y}"),
    ],
)
def test_quarters_as_german_and_swiss_teams_write_them(form):
    names = [form.format(y=y, q=q, r=ROMAN[q - 1]) for y, q in EIGHT]
    for rows in (labelled(staircase(8), names), labelled(staircase(8), names)[1:]):
        triangle = read(rows)
        assert amounts(triangle) == staircase(8)
        assert (triangle.origin_months, triangle.valuation) == (3, (2025, 12))


@pytest.mark.parametrize(
    ("names", "months"),
    [
        ([f"{month}/2025" for month in (1, 2, 3, 4)], 1),
        ([f"{year}-03" for year in range(2020, 2026)], 12),
        *(([f"{name} 1, {year}" for year in YEARS], 12) for name in ("March", "Oct")),
        ([f"{half}/{year}" for year in (2024, 2025) for half in ("I", "II")], 6),
        ([f"{name} 2025" for name in ("mag", "giu", "lug", "ago", "set", "ott")], 1),
    ],
)
def test_labels_that_look_like_quarters_and_are_not(names, months):
    assert read(labelled(staircase(len(names)), names)).origin_months == months


@pytest.mark.parametrize(
    "names",
    [
        ["Jan", "Feb", "Mrz", "Apr", "Mai", "Jun", "Jul", "Aug"],
        [f"{y % 100}/{q}" for y, q in EIGHT],
        [f"{y} Teil {'ABCD'[q - 1]}" for y, q in EIGHT],
    ],
)
def test_unknown_parts_of_years_are_not_taken_for_years(names):
    with refused("origin_period=quarter"):
        read(labelled(staircase(8), names))
    assert read(labelled(staircase(8), names), "origin_period=month").origin_months == 1


@pytest.mark.parametrize(
    "numbers",
    [
        [y + (q - 1) / 4 for y, q in EIGHT],
        [round(2025 + month / 100, 2) for month in range(1, 9)],
        [float(f"{q}.{y}") for y, q in EIGHT],
    ],
)
def test_periods_as_decimal_numbers_are_neither_amounts_nor_a_premium(numbers):
    for rows in (labelled(staircase(8), numbers), labelled(staircase(8), numbers)[1:]):
        with refused("as decimal numbers"):
            read(rows)


CALENDAR_YEARS = [["AY", *YEARS], *([y, *["XXX"] * k, *HANDBOOK[k]] for k, y in enumerate(YEARS))]
WITH_EARLIER = {
    **{
        label: [PLAIN[0], [label, *PRIOR], *PLAIN[1:]]
        for label in ("Prior", "2019 VJ", "2010-2019", "Altjahre", "Vorj.", "2019 & PY")
    },
    "one amount, no header": [["Prior", *[None] * 5, 9870], *PLAIN[1:]],
    "newest first": [PLAIN[0], *PLAIN[:0:-1], ["Vorjahre", *PRIOR]],
    "origins across": transposed([PLAIN[0], ["Prior", *PRIOR], *PLAIN[1:]]),
    "Schedule P": [CALENDAR_YEARS[0], ["Prior", "000", *PRIOR[1:]], *CALENDAR_YEARS[1:]],
    "S.19.01": [
        ["Year", None, *range(6), "6 & +"],
        ["Prior", "R0100", *[None] * 6, 55],
        *([y, f"R0{160 + 10 * k}", *HANDBOOK[k]] for k, y in enumerate(YEARS)),
    ],
}


@pytest.mark.parametrize("name", WITH_EARLIER)
def test_earlier_origins_are_left_out_only_on_request(name):
    with refused("sums several origins", "earlier_origins=omit"):
        read(WITH_EARLIER[name])
    triangle = read(WITH_EARLIER[name], "earlier_origins=omit")
    assert (amounts(triangle), triangle.origins[0]) == (HANDBOOK, "2020")
    assert "no figure holds the reserve" in triangle.notes[0]


@pytest.mark.parametrize(
    "rows",
    [
        [*PLAIN, [], ["Prior selection", 1.9, 1.3, 1.2, 1.1, 1.04]],
        [["Prior valuation", 2024], *PLAIN[1:]],
        labelled(origins=[f"{y}-{y + 1}" for y in YEARS]),
    ],
)
def test_rows_that_only_sound_like_earlier_origins(rows):
    assert amounts(read(rows)) == HANDBOOK


def test_a_first_column_left_out_of_the_selection():
    rows = [[row[0], *row[2:]] for row in labelled(header=range(12, 73, 12))]
    with refused("Origin 2025 has no amounts", "begin at development 24"):
        read(rows)
    (note,) = read(rows[:-1]).notes
    assert "no origin after 2024" in note


@pytest.mark.parametrize(
    ("row", "column", "amount", "words"),
    [(3, 4, 39770, "step at origin 2022, development 4"), (6, 1, 1889000, "origin 2025")],
)
def test_a_slipped_digit_is_noted(row, column, amount, words):
    (note,) = read(changed(PLAIN, row, column, amount)).notes
    assert words in note


@pytest.mark.parametrize(
    "title",
    ["Incremental paid", "Zuwächse", "Gross Claims Paid (non-cumulative)", "nicht kumuliert"],
)
def test_a_title_that_says_increments(title):
    with refused(title, "values=incremental"):
        read([[title], *PLAIN])
    with refused(title, "values=incremental"):
        read(labelled(corner=title))
    assert amounts(read([[title], *PLAIN], "values=cumulative")) == HANDBOOK
    assert amounts(read([[f"Cumulative, from: {title}"], *PLAIN])) == HANDBOOK


def test_a_list_that_is_given_twice_is_noted():
    (note,) = read(PLAIN, [["exclude", "2021:1"], ["exclude", "2022:1"]]).notes
    assert "exclude=2021:1 2022:1" in note
    assert read(PLAIN, "last=3; last=4; exclude=2021:1; exclude=2021:1 2022:1").notes == ()


def test_a_file_name_is_no_range():
    with refused("'paid.csv'", "list of rows"):
        read("paid.csv")


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([[date(y, m, 1), 1000] for y in YEARS for m in (1, 4, 7, 10)], "part of an origin"),
        ([row for y in YEARS for row in ([y, 3000], [None, 1000])], "has no label"),
    ],
)
def test_a_prior_in_several_parts_is_not_cut_to_one(rows, words):
    with refused(words):
        functions.BF_RESERVE(PLAIN, rows)


def test_payments_and_manual_ultimates_in_other_units():
    with refused("same unit"):
        functions.CL_RESERVE(PLAIN, paid=labelled([[x / 1000 for x in row] for row in HANDBOOK]))
    with refused("origin 2025", "triangle's unit"):
        functions.SELECT_RESERVE(PLAIN, [["Origin", "Manual ultimate"], [2025, 6.3]])
    checked = functions.SELECT_CHECK(PLAIN, [["Origin", "Manual ultimate"], [2025, 6.3e6]])
    assert any("Check its unit" in note for (note,) in checked)
    with refused("head it Manual ultimate"):
        functions.SELECT_RESERVE(PLAIN, [["Origin", "Manuell (Reserve)"], [2025, 4400]])


def test_increments_of_a_small_book_with_round_amounts():
    rows = [[8, 5, 5, 1, 0, 0], [9, 4, 3, 2, 0], [7, 7, 3, 1], [6, 3, 1], [9, 4], [8]]
    with refused("values=incremental"):
        read(labelled(rows))
