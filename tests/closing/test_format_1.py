"""Workbooks of format 1 must open in every later release. Never write the fixtures again.

`rolled.xlsx` was rolled forward from a closing of 2025, and `results.xlsx` came of filling it in.
Simulated figures are left out of the comparison: the simulation's own tests pin those.
"""

from pathlib import Path

import openpyxl
import pytest

from tests.closing.company import HISTORY, example, paste, table, texts
from xl_reserving.actions import closing
from xl_reserving.actions.closing.running import inputs_of
from xl_reserving.actions.run import run
from xl_reserving.layouts import closing as layout
from xl_reserving.reading.files import read_book
from xl_reserving.reading.options import Options

FIXTURES = Path(__file__).with_name("format_1")
SIMULATED_TABLES = {
    *(
        "Gross",
        "Net",
        "The total's distribution",
        "Distributions",
        "Diversification and allocation",
    ),
    *("Risk capital and risk adjustment", "IFRS 17 risk adjustment"),
}
SIMULATED_LINES = {
    *("VaR allocated", "Simulated VaR", "Confidence gross", "Confidence net"),
    *("One-year VaR 99.5%", "SST: ES 99%", "IFRS 17 risk adjustment"),
}


def fill(source, target):
    """The year 2026."""
    diagonal = [3520, 4020, 4600, 4700, 4480, 3700]
    rows = [
        [*filter(None, row), new]
        for row, new in zip(example("handbook")[1:], diagonal, strict=True)
    ]
    book = openpyxl.load_workbook(source)
    for name in ("Motor", "Property"):
        paste(book[name], layout.PAID, [["Origin"], *rows, [2026, 2100]])
    history = [HISTORY, ["Hail", 2025, 300, 0], ["Hail", 2026, 150, 0]]
    paste(book["Property"], layout.EVENT_HISTORY, history)
    paste(book["Motor"], layout.CLAIMS, [*[[]] * 10, ["New", 2025, 2026, 450, 0]])
    paste(book["Curves"], layout.CURVES, [[], [1, 0.01]])
    book.save(target)
    return target


def deterministic(path):
    _, record = inputs_of(read_book(path), Options())
    return {
        (printed.sheet, printed.title, row[0], header): value
        for printed in record.tables
        if printed.title not in SIMULATED_TABLES
        for row in printed.rows[1:]
        for header, value in zip(printed.rows[0], row, strict=True)
        if isinstance(value, float) and not {row[0], header} & SIMULATED_LINES
    }


@pytest.mark.parametrize("name", ["results", "rolled"])
def test_the_stored_figures_come_again(name, tmp_path):
    source = FIXTURES / f"{name}.xlsx"
    source = fill(source, tmp_path / "filled.xlsx") if name == "rolled" else source
    outcome = run(read_book(source), tmp_path / "again.xlsx", Options())
    assert not [w for w in outcome.warnings if w.startswith("FAILED") or "Cells edited since" in w]
    stored, again = deterministic(FIXTURES / "results.xlsx"), deterministic(outcome.results)
    assert len(stored) > 1000
    assert {key: again.get(key) for key in stored} == pytest.approx(stored, rel=1e-9, abs=1e-7)
    assert "Long settlements" in texts(outcome.results, "Overrides")


def test_stored_results_keep_their_hash_and_roll_forward(tmp_path):
    source = FIXTURES / "results.xlsx"
    inputs, _ = inputs_of(read_book(source), Options())
    assert inputs.fingerprint in texts(source, "About")
    opening = closing.roll(read_book(source), tmp_path / "next.xlsx").summary["Opening net"]
    assert opening.values[-1] == pytest.approx(
        table(source, "Summary", "Best estimate")["Total"]["Net"]
    )
