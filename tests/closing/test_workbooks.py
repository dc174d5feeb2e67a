"""From file to file: a real company over two years, the audit, and damaged files."""

import base64
import csv
import hashlib
import json
import subprocess
import sys
import zlib
from collections import defaultdict
from datetime import datetime

import numpy as np
import openpyxl
import pytest

from tests.closing.company import (
    CURVE,
    IFRS,
    SST,
    enter,
    example,
    find,
    general,
    inputs,
    paste,
    segment,
    table,
    template,
    texts,
)
from tests.shared import shared
from xl_reserving import ReservingError
from xl_reserving import functions as f
from xl_reserving.actions import closing
from xl_reserving.actions.run import run
from xl_reserving.engine.closing.memory import Memory
from xl_reserving.layouts import closing as layout
from xl_reserving.reading.closing.record import Record, decode, encode
from xl_reserving.reading.files import read_book
from xl_reserving.reading.grid import CellError, as_grid
from xl_reserving.reading.options import read_options

PAID = example("handbook")
COMPANY = "1767"  # State Farm, in the CAS loss reserve database.
LINES = {"ppauto": 1, "comauto": 1, "othliab": 5, "wkcomp": 9}
JUDGEMENT = {
    "ppauto": "last=5",
    "comauto": "exclude=1989:1",
    "othliab": "tail=1.02",
    "wkcomp": "drop=high",
}
LATER_CURVE = [[maturity, rate - 0.004] for maturity, rate in CURVE]


def ran(source, options=""):
    target = source.with_name(f"{source.stem} results.xlsx")
    return run(read_book(source), target, read_options(options))


def edited(source, target, change):
    book = openpyxl.load_workbook(source)
    change(book)
    book.save(target)
    return target


@pytest.fixture(scope="module")
def schedule_p():
    """A line's paid or case-incurred triangle, as it stood at a year's end."""
    cells = defaultdict(dict)
    with shared("reference/cas/schedule_p_1988_1997.csv").open(newline="") as file:
        for row in (row for row in csv.DictReader(file) if row["GRCODE"] == COMPANY):
            place = int(row["AccidentYear"]), int(row["DevelopmentLag"])
            cells[row["LOB"], "paid"][place] = float(row["CumPaidLoss"])
            cells[row["LOB"], "incurred"][place] = float(row["IncurLoss"]) - float(row["BulkLoss"])

    def triangle(line, year, amounts="paid"):
        rows = [
            [o, *(cells[line, amounts][o, k + 1] for k in range(year - o + 1))]
            for o in range(1988, year + 1)
        ]
        return [["Origin", *range(1, year - 1986)], *rows]

    return triangle


def latest(triangle):
    return sum(row[-1] for row in triangle[1:])


@pytest.fixture(scope="module")
def two_years(schedule_p, tmp_path_factory):
    folder = tmp_path_factory.mktemp("company")
    segments = {
        line: segment(
            schedule_p(line, 1996),
            schedule_p(line, 1996, "incurred"),
            [("paid", JUDGEMENT[line])],
            solvency_segment=number,
            ledger_paid=latest(schedule_p(line, 1996)),
        )
        for line, number in LINES.items()
    }
    first = ran(template(folder / "closing 1996.xlsx", general(1996), segments)).results
    rolled = closing.roll(read_book(first), closing.next_path(first)).results

    def fill(book):
        for line in LINES:
            paste(book[line], layout.PAID, schedule_p(line, 1997))
            paste(book[line], layout.INCURRED, schedule_p(line, 1997, "incurred"))
            enter(book[line], "Ledger paid", latest(schedule_p(line, 1997)))
        paste(book["Curves"], layout.CURVES, [["Maturity", "Solvency II"], *LATER_CURVE])
        paste(book["othliab"], layout.JUDGEMENT, [["Applies to", "Options"], ["paid", "tail=1.01"]])

    second = ran(edited(rolled, folder / "filled.xlsx", fill))
    return first, rolled, second


@pytest.mark.parametrize("line", LINES)
def test_a_real_companys_segments_equal_the_single_functions(schedule_p, two_years, line):
    first, _, second = two_years
    later = "tail=1.01" if line == "othliab" else JUDGEMENT[line]
    for path, year, curve, options in [
        (first, 1996, CURVE, JUDGEMENT[line]),
        (second.results, 1997, LATER_CURVE, later),
    ]:
        paid, options = schedule_p(line, year), f"{options}; paths=4000"
        origins = table(path, line, "Best estimate by origin")
        assert origins[year]["Ultimate"] == pytest.approx(f.CL_ULTIMATE(paid, year, options))
        factors = table(path, line, "Paid development factors")
        assert factors[1]["Factor"] == pytest.approx(f.CL_FACTORS(paid, options)[0][0])
        assert origins["Total"]["Net"] == pytest.approx(f.CL_RESERVE(paid, None, options))
        assert origins["Total"]["Case reserves"] == latest(
            schedule_p(line, year, "incurred")
        ) - latest(paid)
        discounted = f.BE_DISCOUNTED(f.CL_CASHFLOW(paid, options), curve)
        assert origins["Total"]["Net discounted"] == pytest.approx(discounted)
        risk = table(path, line, "Risk capital and risk adjustment")
        assert risk["One-year VaR 99.5%"]["Net"] == pytest.approx(f.SII_VAR(paid, curve, options))
        assert risk["One-year ES 99%"]["Net"] == pytest.approx(f.SST_ES(paid, SST, options))
        assert risk["Risk adjustment"]["Gross"] == pytest.approx(f.IFRS17_RA(paid, IFRS, options))
        specific = table(path, "Capital", "Undertaking-specific parameters")[line]["USP sigma"]
        assert specific == pytest.approx(f.SII_USP(paid, LINES[line]))


def test_a_real_companys_bridge_adds_up(schedule_p, two_years):
    first, rolled, second = two_years
    assert rolled.name == "closing 1997.xlsx"
    assert not [warning for warning in second.warnings if warning.startswith("FAILED")]
    *steps, end = (bridge := table(second.results, "Movement", "Bridge")).values()
    assert "Restated history" not in bridge
    for measure in end:
        assert sum(step[measure] for step in steps) == pytest.approx(end[measure], rel=1e-13)
    for row, path in [(steps[0], first), (end, second.results)]:
        total = table(path, "Summary", "Best estimate")["Total"]
        assert (row["Gross"], row["Net discounted"]) == pytest.approx(
            (total["Gross"], total["Net discounted"])
        )
    paid = sum(
        latest(schedule_p(line, 1997)[:-1]) - latest(schedule_p(line, 1996)) for line in LINES
    )
    assert bridge["Payments"]["Gross"] == -paid
    plain = f.CL_ULTIMATE(schedule_p("othliab", 1997))
    *_, ninth, tenth = schedule_p("othliab", 1997)[1]
    rest = max(1.02 * ninth / tenth, 1)  # What the new column leaves of last year's tail.
    assert bridge["Changed assumptions"]["Gross"] == pytest.approx((1.01 - rest) * plain)
    assert bridge["Changed rates"]["Gross"] == 0 < bridge["Changed rates"]["Net discounted"]


def test_actual_against_expected_and_last_years_stocks(schedule_p, two_years):
    first, _, second = two_years
    title = "Actual against expected, and the claims development result"
    row = table(second.results, "Movement", title)["ppauto"]
    old, new = schedule_p("ppauto", 1996), schedule_p("ppauto", 1997)
    assert row["Expected payments"] == pytest.approx(f.CL_CASHFLOW(old, "last=5")[1][1])
    before = [[origin] for origin in range(1988, 1997)]
    gain = f.CL_ULTIMATE(old, None, "last=5") - np.sum(f.CL_ULTIMATE(new, before, "last=5"))
    assert row["Gross CDR"] == pytest.approx(gain)
    costs = np.array(f.SIM_PATHS(old, "last=5; paths=4000; horizon=one_year")[1:])
    assert row["Gross percentile"] == pytest.approx(
        (costs.mean() - costs <= gain).mean(), abs=0.001
    )
    stocks = table(
        second.results, "S.19.01", "5 General liability: gross undiscounted best estimate"
    )
    then, now = (
        table(path, "othliab", "Best estimate by origin") for path in (first, second.results)
    )
    assert [stocks[1995][age] for age in "012"] == [
        None,
        pytest.approx(then[1995]["Gross"]),
        pytest.approx(now[1995]["Gross"]),
    ]


def test_the_rolled_workbook_keeps_the_judgement_and_awaits_the_new_diagonal(two_years):
    _, rolled, _ = two_years
    book = openpyxl.load_workbook(rolled)
    sheet = book["comauto"]
    assert find(book["Closing"], "Valuation").offset(0, 1).value == 1997
    assert find(sheet, "Ledger paid").offset(0, 1).value is None
    assert find(sheet, "exclude=1989:1").offset(0, 1).value == "why"
    corner = find(sheet, layout.caption(layout.PAID))
    assert (corner.offset(11, 0).value, corner.offset(1, 10).value) == (1997, 10)
    unfilled = ran(rolled)
    assert sum(warning.startswith("FAILED") for warning in unfilled.warnings) == len(LINES)


def test_results_with_a_last_year_are_reproduced(two_years):
    again = ran(two_years[2].results)
    assert "are reproduced" in again.remarks[0]
    assert "are reproduced" in texts(again.results, "Summary") and not again.failed


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    third = [
        [c / 3 if k and r and c else c for k, c in enumerate(row)] for r, row in enumerate(PAID)
    ]
    selection = {2025: {"Method": "bf", "Premium": 3000, "Loss ratio": 0.7, "Quota share": 0.2}}
    segments = {
        "Motor": segment(third, selection=selection),
        "=1+1": segment(PAID, solvency_segment=4),
    }
    own = general(company="@HYPERLINK(A1)", paths=1000)
    source = template(tmp_path_factory.mktemp("small") / "small.xlsx", own, segments)
    return source, ran(source, "seed=7").results


def test_results_hold_no_formula_and_carry_the_stamp(small):
    book = openpyxl.load_workbook(small[1])
    assert not [c for sheet in book for row in sheet.iter_rows() for c in row if c.data_type == "f"]
    assert find(book["About"], "Options") and "seed=7" in texts(small[1], "About")
    front = texts(small[1], "Summary")
    for words in (
        "=1+1",
        "@HYPERLINK(A1)",
        "Prepared by",
        "Reviewed by",
        "premium provisions are outside",
    ):
        assert words in front
    assert "Bornhuetter-Ferguson on paid, loss ratio 70%\nas decided" in texts(
        small[1], "Overrides"
    )


def test_results_saved_again_by_another_program_are_reproduced(small, tmp_path):
    def sign(book):
        find(book["Summary"], "Prepared by").value = "Prepared by the reserving team"

    again = ran(edited(small[1], tmp_path / "signed.xlsx", sign))
    assert "are reproduced" in again.remarks[0]


def test_edited_tiles_labels_reasons_and_stamps_are_listed(small, tmp_path):
    def change(book):
        find(book["Summary"], "Gross best estimate").offset(1, 0).value = 1
        find(book["Motor"], "Net best estimate").offset(1, 0).value = None
        find(book["Risk"], "Motor").value = "Marine"
        find(book["Overrides"], "as decided").value = "as ordered"
        find(book["About"], "7").value = "8"
        book.remove(book["Checks"])

    again = ran(edited(small[1], tmp_path / "edited.xlsx", change))
    assert "Cells edited since in edited.xlsx: 6." in again.warnings[0]
    rows = [row[1:] for row in openpyxl.load_workbook(again.results)["Differences"].values]
    assert {(row[0], row[5]) for row in rows[-6:]} == {
        ("Summary", 1),
        ("Motor", None),
        ("Risk", "Marine"),
        ("Overrides", "as ordered"),
        ("About", "8"),
        ("Checks", None),
    }


def test_the_commands_options_are_overrides_and_its_regime_is_rolled_forward(small, tmp_path):
    options = read_options("tail=1.05; regime=eu_2027; restatement=once")
    results = run(read_book(small[0]), tmp_path / "results.xlsx", options).results
    assert "All\nFurther option\ntail=1.05" in texts(results, "Overrides")
    sheet = openpyxl.load_workbook(closing.roll(read_book(results), tmp_path / "next.xlsx").results)
    labels = ("Cost of capital", "Taper", "Taper floor")
    assert [find(sheet["Closing"], x).offset(0, 1).value for x in labels] == [0.0475, 0.96, 0.5]
    assert find(sheet["Closing"], "restatement").offset(0, 1).value is None


def test_roll_keeps_what_the_command_put_in_the_place_of_a_segments_own(tmp_path):
    motor = segment(PAID, judgement=[("paid", "tail=1.02; last=4")], handling_rate=0.02)
    source = template(tmp_path / "a.xlsx", general(paths=200), {"Motor": motor})
    results = ran(source, "tail=1.1; handling_rate=5%").results
    rolled = closing.roll(read_book(results), tmp_path / "b.xlsx").results

    def back(book):
        enter(book["Closing"], "Valuation", 2025)
        enter(book["Closing"], "Last closing", None)
        book.remove(book["Last year"])
        find(book["Motor"], layout.caption(layout.PAID)).offset(len(PAID) + 1, 0).value = None
        find(book["Motor"], layout.caption(layout.PAID)).offset(1, len(PAID)).value = None

    gross = ran(edited(rolled, tmp_path / "c.xlsx", back)).summary["Gross"].values[-1]
    assert gross == pytest.approx(1.05 * f.CL_RESERVE(PAID, None, "tail=1.1; last=4"))


def test_an_edited_figure_and_another_seed_are_listed(small, tmp_path):
    def change(book):
        find(book["Summary"], "Motor").offset(0, 1).value = 1

    again = ran(edited(small[1], tmp_path / "edited.xlsx", change), "seed=8")
    assert "further options seed=8" in again.warnings[0] and again.failed and not again.remarks
    rows = [row[1:] for row in openpyxl.load_workbook(again.results)["Differences"].values]
    edits = [row for row in rows if str(row[6]).startswith("Edited")]
    assert [(*row[:4], row[5]) for row in edits] == [
        ("Summary", "Best estimate", "Motor", "Gross", 1)
    ]
    changed = {row[1] for row in rows if row[6] == "Computed again"}
    assert "Distributions" in changed and "Best estimate by origin" not in changed


def test_rolling_a_template_hands_on_what_rolling_its_results_does(small, tmp_path):
    source = small[0]
    results = run(read_book(source), tmp_path / "plain.xlsx", read_options("")).results
    records = []
    for number, origin in enumerate((source, results)):
        rolled = closing.roll(read_book(origin), tmp_path / f"next {number}.xlsx").results
        records.append(texts(rolled, "Last year"))
        origins = find(openpyxl.load_workbook(rolled)["Motor"], layout.caption(layout.SELECTION))
        assert [origins.offset(3, c).value for c in range(7)] == [
            2026,
            None,
            None,
            "bf",
            0.7,
            None,
            0.2,
        ]
    assert records[0] == records[1]
    with pytest.raises(ReservingError, match="exists already"):
        closing.roll(read_book(source), rolled)


def test_a_copied_sheet_is_a_segment_and_a_bad_one_marks_the_totals(small, tmp_path):
    def change(book):
        book.copy_worksheet(book["=1+1"]).title = "Marine"
        book["Marine"].insert_rows(30, 3)
        find(book["Motor"], layout.caption(layout.INCURRED)).value = 2026  # Pasted over.

    source = edited(small[0], tmp_path / "copied.xlsx", change)
    outcome = ran(source)
    rows = table(outcome.results, "Summary", "Best estimate")
    assert list(rows) == ["Motor", "=1+1", "Marine", "Total (incomplete)"]
    assert rows["Motor"]["Gross"] is None
    assert rows["Marine"]["Gross"] == pytest.approx(f.CL_RESERVE(PAID))
    front = texts(outcome.results, "Summary")
    assert "INCOMPLETE. All totals leave out Motor" in front and "no caption '■ Incurred" in front
    assert outcome.summary["Segment"].values[-1] == "Total (incomplete)" and outcome.failed
    with pytest.raises(ReservingError, match="no reserve for Motor"):
        closing.roll(read_book(outcome.results), tmp_path / "next.xlsx")


def record_cell(book, row):
    return find(book["Record"], layout.caption(layout.RECORD)).offset(2 + row, 0)


def newer_record(book):
    stored = json.loads(
        zlib.decompress(
            base64.b64decode("".join(record_cell(book, k).value or "" for k in (1, 2, 3, 4)))
        )
    )
    text = json.dumps({"format": stored["format"] + 1}).encode()
    values = [
        f"SHA-256 {hashlib.sha256(text).hexdigest()}",
        base64.b64encode(zlib.compress(text)).decode(),
    ]
    for row in range(5):
        record_cell(book, row).value = values[row] if row < 2 else None


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda book: enter(book["About"], "Format version", 2), "Install a newer release"),
        (newer_record, "Install a newer release"),
        (
            lambda book: setattr(record_cell(book, 1), "value", record_cell(book, 1).value[:-40]),
            "damaged",
        ),
        (lambda book: setattr(record_cell(book, 0), "value", "SHA-256 0"), "damaged"),
        (lambda book: book.remove(book["Record"]), "sheet Record.*is gone"),
    ],
)
def test_a_newer_or_damaged_file_is_refused(small, tmp_path, change, message):
    source = edited(small[1], tmp_path / "bad.xlsx", change)
    with pytest.raises(ReservingError, match=message):
        ran(source)
    with pytest.raises(ReservingError, match=message):
        closing.roll(read_book(source), tmp_path / "next.xlsx")
    assert list(tmp_path.iterdir()) == [source]


def test_every_kind_of_cell_is_stored_to_the_last_bit():
    cells = [
        [
            0.1 + 0.2,
            1 / 3,
            5e-324,
            True,
            "Ä 😀 _x000D_",
            datetime(2025, 6, 30, 1, 2),
            CellError("#N/A"),
            None,
        ]
    ]
    own = inputs(general(), {"Motor": segment(cells)})
    back = decode(as_grid(encode(Record("1", own, Memory({}, {}))), "record"), "test.xlsx")
    assert back.inputs.sheets.segments["Motor"][layout.PAID].rows == cells
    assert back.inputs.fingerprint == own.fingerprint
    cells[0][0] = 0.3
    assert inputs(general(), {"Motor": segment(cells)}).fingerprint != own.fingerprint


def test_the_roll_command(small, tmp_path):
    def roll(source):
        command = [
            sys.executable,
            "-m",
            "xl_reserving",
            "roll",
            source,
            "-o",
            tmp_path / "next.xlsx",
        ]
        return subprocess.run(command, capture_output=True, text=True, check=False)

    (tmp_path / "motor.csv").write_text("1,2\n3,\n")
    refused = roll(tmp_path / "motor.csv")
    assert (refused.returncode, refused.stderr.count("\n")) == (2, 1)
    assert "neither a closing nor its results" in refused.stderr
    done = roll(small[1])
    assert done.returncode == 0 and "Opening gross" in done.stdout
    assert (
        find(openpyxl.load_workbook(tmp_path / "next.xlsx")["Closing"], "Seed").offset(0, 1).value
        == "7"
    )
