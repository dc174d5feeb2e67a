"""The template: in LibreOffice, and through Run."""

from pathlib import Path

import openpyxl
import pytest

from tests.hosts.libreoffice import recalculate
from tests.large_claims.data import LAYER, hand, records, total
from tests.shared import rows_of
from xl_reserving import ReservingError
from xl_reserving import functions as f
from xl_reserving.actions.new import new
from xl_reserving.actions.run import run
from xl_reserving.layouts import large_claims as layout
from xl_reserving.reading.book import Book
from xl_reserving.reading.files import read_book
from xl_reserving.reading.grid import CellError, Grid
from xl_reserving.reading.options import read_options
from xl_reserving.resources import EXAMPLES

FORMAT_1 = Path(__file__).with_name("large-claims-format-1.xlsx")
TABLES = {name: rows_of(EXAMPLES / f"{file}.csv") for name, file in layout.EXAMPLES.items()}
OPTIONS = "threshold=400000; future_inflation=2.5%; clause_inflation=2%; late_tail=50%"
CLEARED = dict.fromkeys((*layout.FURTHER, layout.TRIANGLE), ())


@pytest.fixture(scope="module")
def template(tmp_path_factory):
    path = tmp_path_factory.mktemp("template") / "large.xlsx"
    new("large-claims", path)
    return path


def filled(path, tables):
    """As the ribbon hands it over, with these tables pasted over the example."""
    book = read_book(path)
    sheets = dict(book.sheets)
    for name, rows in tables.items():
        area = book.find(name)
        width = max(map(len, rows), default=1)
        cells = [
            [float(c) if isinstance(c, int) else c for c in row] + [None] * (width - len(row))
            for row in rows
        ]
        sheets[area.sheet] = Grid(cells or [[None]], book.name, area.sheet, (area.top, area.left))
    return Book(book.name, sheets, book.names)


def results(book, folder, options=""):
    outcome = run(book, folder / "results.xlsx", read_options(f"paths=400; {options}"))
    return outcome, dict(outcome.summary.rows()[1:])


def test_run_gives_the_functions_figures_in_a_workbook_without_formulas(template, tmp_path):
    outcome, summary = results(read_book(template), tmp_path)
    claims, treaties, further = (
        TABLES[layout.CLAIMS],
        TABLES[layout.TREATIES],
        [TABLES[n] for n in layout.FURTHER],
    )
    options = f"{OPTIONS}; paths=400"
    assert summary["Net"] == f.XL_NET_BE(claims, treaties, None, options, *further)
    together = total(f.XL_COMBINED(claims, treaties, TABLES[layout.TRIANGLE], options, *further))
    assert summary["With attritional claims, net"] == together["Net"]
    assert summary["Event: expected insured loss"] == pytest.approx(76.718, abs=5e-4)
    assert not [
        warning for warning in outcome.warnings if "left out" in warning or "example" in warning
    ]
    stored = read_book(outcome.results).named("Result_origins").rows
    assert total(stored)["Net"] == pytest.approx(summary["Net"], rel=1e-14)
    workbook = openpyxl.load_workbook(outcome.results)
    assert {"Claims", "Risk", "Pools", "Back-test", "Sensitivity", "Prices"} <= set(
        workbook.sheetnames
    )
    assert not [
        cell for sheet in workbook for row in sheet for cell in row if cell.data_type == "f"
    ]


def test_long_lists_are_whole_but_print_only_in_part(template, tmp_path):
    outcome, summary = results(filled(template, {layout.TRIANGLE: ()}), tmp_path)
    stored, workbook = read_book(outcome.results), openpyxl.load_workbook(outcome.results)
    *claims, last = records(stored.named("Result_claims").rows)
    known = [claim["Gross"] for claim in claims if claim["Large since"]]
    assert known == sorted(known, reverse=True)
    assert [sum(c["Gross"] for c in claims), last["Gross"]] == pytest.approx([summary["Gross"]] * 2)
    assert stored.named("Input_Claims").height == len(TABLES[layout.CLAIMS])
    for name, most in (("Claims", 40), ("Cash flows", 55), ("Input", 150)):
        assert int(workbook[name].print_area.rpartition("$")[2]) <= most < workbook[name].max_row
        assert "print" in workbook[name]["B2"].value


def test_a_workbook_of_format_1_keeps_its_figures(tmp_path):
    """These are the released figures for this seed, not independent ones."""
    _, summary = results(filled(FORMAT_1, {layout.TRIANGLE: ()}), tmp_path)
    assert [summary["Gross"], summary["Ceded"]] == pytest.approx(
        [201339927.33, 72183151.82], rel=1e-9
    )


def test_the_users_own_book_with_hostile_names_and_a_left_over_example(template, tmp_path):
    claims = [[f"={cell}" if cell in ("A", "E") else cell for cell in row] for row in hand()]
    book = filled(
        template,
        {
            **CLEARED,
            layout.CLAIMS: claims,
            layout.TREATIES: LAYER,
            layout.INDEX: TABLES[layout.INDEX],
        },
    )
    outcome, summary = results(book, tmp_path, "threshold=400; classes=1; min_pool=1")
    assert summary["Gross"] == pytest.approx(500 * 1.025)
    assert "The sheet Index still holds the example. Replace it, or clear it." in outcome.warnings
    assert "known claims only" in outcome.summary.columns[0].header
    names = [
        cell
        for row in openpyxl.load_workbook(outcome.results)["Claims"]
        for cell in row
        if cell.value == "=E"
    ]
    assert [cell.data_type for cell in names] == ["s"]


def test_run_reads_past_the_formulas_area_and_names_a_bad_cell(template, tmp_path):
    claims = [*hand(), *[[None] * 5] * 20_000, ["A", 2024, 2025, 1, 0]]
    with pytest.raises(ReservingError, match=r"Claims!D200\d\d .* duplicate"):
        results(filled(template, {layout.CLAIMS: claims}), tmp_path)
    assert not (tmp_path / "results.xlsx").exists()


def test_an_event_alone(template, tmp_path):
    _, summary = results(filled(template, {layout.CLAIMS: ()}), tmp_path)
    assert summary == {"Event: expected insured loss": pytest.approx(76.718, abs=5e-4)}
    with pytest.raises(ReservingError, match="neither claims nor policies"):
        results(filled(template, {layout.CLAIMS: (), layout.POLICIES: ()}), tmp_path)


def numbers(book, sheet):
    return [cell for row in book.sheets[sheet].rows for cell in row if isinstance(cell, float)]


def test_libreoffice_recalculates_the_stored_figures(template):
    live, stored = recalculate(template), read_book(template)
    assert not live.refusals
    assert all(cell.startswith("Workings") for cell in live.errors)
    for sheet in ("Summary", "Origins", "Layers", "Cash flows", "Threshold", "Event", "Workings"):
        assert numbers(live.book, sheet) == pytest.approx(numbers(stored, sheet), rel=1e-12)


def test_libreoffice_follows_the_users_own_book(template):
    options = [["threshold", 400], ["classes", 1], ["min_pool", 1]]
    own = {
        layout.CLAIMS: hand(),
        layout.TREATIES: LAYER,
        layout.OPTIONS: options,
        layout.ANNUITIES: None,
        layout.EXPOSURE: None,
    }
    live = recalculate(
        template, {**own, f"Policies!B{read_book(template).find(layout.POLICIES).top + 600}": "P"}
    )
    gross, ceded, net, *_ = numbers(live.book, "Summary")
    assert gross == pytest.approx(500)
    assert [ceded, net] == pytest.approx([187.5, 312.5], abs=4 * 2.07)
    assert live["Claims_Status"] == "The sheet Index still holds the example."
    assert live["Policies_Status"].startswith("A table reaches past")
    assert any(
        isinstance(cell, CellError) for row in live.book.sheets["Event"].rows for cell in row
    )
