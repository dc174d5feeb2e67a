"""The triangle template: what it stores, what its formulas give, and what `run` reads from it."""

import re
from functools import partial
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from openpyxl.utils import range_boundaries

from tests.hosts.libreoffice import recalculate
from tests.shared import rows_of
from tests.workbooks import helpers
from tests.workbooks.excel_rules import breaches
from tests.workbooks.helpers import HANDBOOK, SHORT_TAIL, fill, stamp, stored, texts, total, values
from xl_reserving import ReservingError, functions
from xl_reserving.actions.new import new
from xl_reserving.actions.run import run
from xl_reserving.layouts.triangle import ROOM
from xl_reserving.reading.files import read_book
from xl_reserving.reading.grid import CellError
from xl_reserving.reading.options import read_options

FORMAT_1 = Path(__file__).with_name("triangle-format-1.xlsx")

# The handbook's triangle, volumes and priors, with one of each kind of judgement.
VOLUME = [[2020 + k, v] for k, v in enumerate([4000, 4500, 5300, 6000, 6900, 8200])]
PRIOR = [[2024, 6214], [2025, 6325]]
WEIGHTS = [
    ["Origin", "Chain ladder", "Bornhuetter-Ferguson", "Cape Cod", "Manual ultimate"],
    [2025, None, 1, None, None],
    [2024, 0.5, None, 0.5, None],
    [2021, None, None, None, 4100],
]
JUDGED = {
    "Segment_Name": [["Motor"]],
    "Triangle": rows_of(HANDBOOK),
    "Options": [["average", "simple"], ["tail", "1,02"], ["paths", 5000], ["seed", 3]],
    "Exclusions": [[1, 1], [0, None]],
    "Selected_Factors": [[None, None, 1.25]],
    "Volume": VOLUME,
    "Prior": PRIOR,
    "Method_Weights": WEIGHTS,
}
AS_TEXT = "average=simple; tail=1.02; paths=5000; seed=3; exclude=2021:1; select=3:1.25"


@pytest.fixture(scope="module")
def template(tmp_path_factory):
    path = tmp_path_factory.mktemp("template") / "template.xlsx"
    new("triangle", path)
    return path


def results_of(path, options=""):
    return stored(
        run(read_book(path), path.with_name("results.xlsx"), read_options(options)).results
    )


def filled(rows):
    """A live table without its spare rows and columns."""
    width = sum(cell is not None for cell in rows[0])
    return [list(row[:width]) for row in rows if row[0] is not None]


def square(size):
    amounts = np.random.default_rng(1).gamma(50, 100 * 0.9 ** np.arange(size), (size, size))
    rows = [[1980 + r, *row[: size - r].tolist()] for r, row in enumerate(amounts.cumsum(axis=1))]
    return [["Year", *range(1, size + 1)], *rows]


def test_it_stores_the_figures_of_its_example(template):
    book = stored(template)
    assert total(values(book, "Reserves"), "Reserve") == pytest.approx(6_047_064, abs=0.5)
    assert total(values(book, "Mack"), "Mack SE") == pytest.approx(462_960, abs=0.5)
    assert filled(values(book, "Triangle")) == rows_of(SHORT_TAIL)


def test_input_looks_like_input_and_nothing_else_does(template):
    book = openpyxl.load_workbook(template)
    inputs = {cell for name in JUDGED for row in helpers.named(book, name) for cell in row}
    inputs |= {cell for row in helpers.named(book, "Paid") for cell in row}
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    yellow = {cell for cell in cells if cell.fill.fgColor.rgb == "FFFFF9E3"}
    assert yellow <= inputs
    assert all(isinstance(cell.value, str) for cell in inputs - yellow)  # Names and headers.
    assert not [cell for cell in inputs if cell.data_type == "f"]


def test_its_array_formulas_can_be_entered_again_and_hide_no_refusal(template):
    book = openpyxl.load_workbook(template)
    formulas = [c.value for s in book for row in s.iter_rows() for c in row if c.data_type == "f"]
    arrays = [formula.text for formula in formulas if not isinstance(formula, str)]
    assert len(arrays) > 20 and max(map(len, arrays)) < 255
    assert not [f for f in formulas if isinstance(f, str) and "IFERROR" in f]


def test_excel_would_not_repair_it(template):
    assert breaches(template) == []


def test_the_print_areas_hold_all_that_the_example_shows(template):
    for sheet in stored(template):
        if sheet.print_area and sheet.title not in ("Exclusions", "Workings"):
            _, _, right, bottom = range_boundaries(sheet.print_area.partition("!")[2])
            cells = [cell for row in sheet.iter_rows() for cell in row if cell.value is not None]
            assert all(cell.row <= bottom and cell.column <= right for cell in cells), sheet


def test_the_formulas_give_the_stored_values_on_a_page_for_each_sheet(template, tmp_path):
    live, book = recalculate(template, pdf=tmp_path / "a.pdf"), stored(template)
    pages = re.findall(rb"/Type\s*/Page\b", (tmp_path / "a.pdf").read_bytes())
    assert len(pages) == len(book.sheetnames)
    assert (live.refusals, live["Status"]) == ({}, None)
    assert {cell.partition("!")[0] for cell in live.errors} == {"Workings"}
    for sheet in book:
        for cell in (cell for row in sheet.iter_rows() for cell in row):
            found = live[f"{sheet.title}!{cell.coordinate}"]
            found = found.code if isinstance(found, CellError) else found
            if isinstance(found, float):
                assert found == pytest.approx(cell.value, rel=1e-12), cell
            elif "row 2, column 2" not in str(cell.value):  # A host may name the cell's address.
                assert found == (cell.value or None), cell


def test_formulas_and_run_agree_on_another_triangle_with_judgement(template, tmp_path):
    live = recalculate(template, JUDGED, save=tmp_path / "saved.xlsx")
    assert (live.refusals, live["Status"]) == ({}, None)
    results, triangle = results_of(tmp_path / "saved.xlsx"), rows_of(HANDBOOK)
    for name, table in {
        "Reserves": functions.CL_TABLE(triangle, AS_TEXT),
        "Mack": functions.MACK_TABLE(triangle, AS_TEXT),
        "One_Year": functions.CDR_TABLE(triangle, AS_TEXT),
        "Selection": functions.SELECT_TABLE(triangle, WEIGHTS, AS_TEXT, VOLUME, PRIOR),
    }.items():
        assert filled(live[name]) == table == values(results, name)
    assert filled(live["Cash_Flows"]) == [row[:2] for row in values(results, "Cash_Flows")[:-1]]
    quantiles = {row[0]: row for row in values(results, "Quantiles")}
    for level, *figures in live["Quantiles"][1:]:
        assert figures == pytest.approx(
            [quantiles[level][k] for k in (1, 4, 3, 6, 9, 8)], rel=1e-12
        )
    by_method = {row[0]: row[2] for row in live["Methods"] if row[2] is not None}
    assert by_method == {row[0]: row[2] for row in values(results, "Methods")}
    assert "Cape Cod" in by_method
    assert texts(results["Summary"])[0] == "Claims reserve: Motor"


def test_formulas_and_run_simulate_the_method_that_the_options_name(template, tmp_path):
    """Bornhuetter-Ferguson by hand: the prior times the share that is still to develop."""
    triangle, prior = rows_of(HANDBOOK), [[origin, 0.8 * volume] for origin, volume in VOLUME]
    to_ultimate = np.cumprod([1, *functions.CL_FACTORS(triangle)[0][::-1]])
    reserve = sum(p * (1 - 1 / factor) for (_, p), factor in zip(prior, to_ultimate, strict=True))
    quantile = functions.SIM_QUANTILE(
        triangle, 0.995, None, "method=bf; paths=5000; horizon=one_year", prior=prior
    )
    changes = {"Triangle": triangle, "Prior": prior, "Options": [["method", "bf"], ["paths", 5000]]}
    results = results_of(fill(template, tmp_path / "a.xlsx", changes))
    row = next(row for row in values(results, "Quantiles") if row[0] == 0.995)
    assert (row[6], row[8]) == pytest.approx((quantile, quantile - reserve))
    front = [cell for row in results["Summary"].values for cell in row]
    assert front.count(pytest.approx(quantile - reserve)) == 2  # The tile and the table.
    assert "The simulation is of Bornhuetter-Ferguson" in " ".join(texts(results["Summary"]))
    live = recalculate(template, changes)
    assert (live.refusals, live["Status"]) == ({}, None)
    assert live["Quantiles"][-1][4::2] == pytest.approx([quantile, quantile - reserve])


def test_long_remarks_leave_the_methods_and_their_chart_whole(template):
    options = "valuation=2025-06; tail=exponential; paths=1000"
    block = [option.split("=") for option in options.split("; ")]
    live = recalculate(
        template, {"Triangle": rows_of(HANDBOOK), "Options": block, "Volume": VOLUME}
    )
    table = functions.METHOD_COMPARE(rows_of(HANDBOOK), options, VOLUME)
    assert max(len(row[-1] or "") for row in table) > 255
    assert [list(row[:3]) for row in live["Methods"] if row[0]] == [row[:3] for row in table]
    drawn = {row[1]: row[2] for row in live.book.sheets["Workings"].rows}
    assert all(drawn[row[0]] == (row[2] or CellError("#N/A")) for row in table[1:])


def test_forty_by_forty_fits_with_a_paid_triangle(template):
    incurred = square(40)
    paid = [incurred[0], *([row[0], *(0.9 * v for v in row[1:])] for row in incurred[1:])]
    changes = {
        "Triangle": incurred,
        "Paid": paid,
        "Options": [["paths", 1000], ["tail", "exponential"]],
    }
    live = recalculate(template, changes)
    assert (live.refusals, live["Status"]) == ({}, None)
    assert filled(live["Reserves"]) == functions.CL_TABLE(incurred, "tail=exponential", paid)
    cut_off = {name for name in live.book.sheets if "print area" in str(live[f"{name}!B3"])}
    assert cut_off >= {"Triangle", "Paid", "Factors", "Exclusions"}
    assert not cut_off & {"Reserves", "Mack", "One year"}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"Triangle!D10": "oops"}, "origin 2018, development 24"),
        ({"Options": [["tale", 1.02]]}, "Did you mean 'tail'"),
        ({"Exclusions": [[None, "x"], [0]]}, "takes only 0 and 1"),
        ({"Triangle": square(ROOM + 3)}, "outside the yellow area"),
        ({"Method_Weights": [WEIGHTS[0], *[[]] * ROOM, [2025, 0, 1]]}, "outside the yellow area"),
    ],
)
def test_a_refusal_gives_no_figure_and_its_reason_is_in_view(template, changes, message):
    live = recalculate(template, changes)
    assert message in live["Summary!B4"]
    assert live["Triangle!B4"] == live["Summary!B4"]
    assert isinstance(live["Summary!B6"], CellError)
    assert isinstance(live["Reserves"][1][4], CellError)


def test_run_needs_no_stored_results_and_its_options_override(template, tmp_path):
    results = results_of(fill(template, tmp_path / "a.xlsx", JUDGED), "tail=1.1")
    expected = functions.CL_TABLE(rows_of(HANDBOOK), f"{AS_TEXT}; tail=1.1")
    assert values(results, "Reserves") == expected
    assert (
        functions.CL_TABLE(values(results, "Input_Triangle"), stamp(results)["Options"]) == expected
    )
    again = run(read_book(tmp_path / "results.xlsx"), tmp_path / "again.xlsx", read_options(""))
    for name in ("Selection", "Quantiles"):
        assert values(stored(again.results), name) == values(results, name)
    assert stamp(stored(again.results))["Input SHA-256"] == stamp(results)["Input SHA-256"]


def test_run_reads_all_of_a_triangle_that_is_too_large_for_the_formulas(template, tmp_path):
    rows = square(ROOM + 3)
    changes = {
        "Triangle": rows,
        "Exclusions": [*[[1]] * (ROOM + 1), [0]],
        "Options": [*[[]] * 30, ["tail", 1.1]],
        "Method_Weights": [["Origin", "Manual ultimate"], *([row[0], 9e4] for row in rows[1:])],
    }
    results = results_of(fill(template, tmp_path / "a.xlsx", changes), "paths=200")
    # openpyxl keeps 16 digits.
    assert total(values(results, "Reserves"), "Reserve") == pytest.approx(
        functions.CL_RESERVE(rows, None, "exclude=2023:1; tail=1.1")
    )
    assert total(values(results, "Selection"), "Ultimate") == 9e4 * (ROOM + 3)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"Triangle": []}, "holds no triangle"),
        ({"Reserving_Format": [[2]]}, "newer release"),
        ({"Exclusions": [[None, "x"], [0]]}, r"Exclusions!D\d+ is x"),
        ({"Exclusions": [*[[1]] * 9, [0, 1]]}, "in the sheet Exclusions: origin #10"),
        ({"Selected_Factors": [[*[None] * 11, 1.1]]}, "on the sheet Factors: there is no step 12"),
        ({"Options": [["last", "x"]]}, r"Option last in Options!C\d+"),
        ({"Method_Weights": [[*WEIGHTS[0][:2]], [2025, 0.5]]}, "sum to 50%"),
    ],
)
def test_run_refuses_a_template_and_names_the_cell(template, tmp_path, changes, message):
    with pytest.raises(ReservingError, match=message):
        results_of(fill(template, tmp_path / "a.xlsx", changes))


def test_a_template_of_format_1_is_still_read(tmp_path):
    """The file holds JUDGED, as LibreOffice saved it. Never write it again."""
    results = stored(run(read_book(FORMAT_1), tmp_path / "a.xlsx", read_options("")).results)
    selection = functions.SELECT_TABLE(rows_of(HANDBOOK), WEIGHTS, AS_TEXT, VOLUME, PRIOR)
    assert values(results, "Selection") == selection
    assert stamp(results)["Seed"] == "3"


def test_the_command_new_writes_once_and_replaces_nothing(monkeypatch, capsys, tmp_path):
    command = partial(helpers.command, monkeypatch, capsys, "new")
    assert command("triangle", tmp_path / "motor") == (0, f"Wrote {tmp_path / 'motor.xlsx'}\n", "")
    for arguments, message in [(["triangle"], "exists already"), (["square"], "no template")]:
        status, _, err = command(*arguments, tmp_path / "motor.xlsx")
        assert status == 2 and message in err
