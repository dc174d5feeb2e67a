"""`xl-reserving run` on a file that holds a triangle."""

import csv
import os
import re
import shutil
import signal
import subprocess
import sys
import time
import zipfile
from dataclasses import replace
from functools import partial

import numpy as np
import openpyxl
import pytest

from tests.shared import rows_of
from tests.workbooks import helpers
from tests.workbooks.excel_rules import breaches
from tests.workbooks.helpers import HANDBOOK, SHORT_TAIL, stamp, stored, texts, total, values
from xl_reserving import __version__, functions
from xl_reserving.actions.run import run
from xl_reserving.engine.core.context import running
from xl_reserving.reading.files import read_book
from xl_reserving.reading.options import read_options
from xl_reserving.resources import EXAMPLES

QUICK = "paths=10000"


@pytest.fixture
def command(monkeypatch, capsys, tmp_path):
    monkeypatch.chdir(tmp_path)
    return partial(helpers.command, monkeypatch, capsys, "run")


def write_csv(path, rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(rows)
    return path


def results(tmp_path, source, options=QUICK):
    if isinstance(source, list):
        source = write_csv(tmp_path / "triangle.csv", source)
    outcome = run(read_book(source), tmp_path / "results.xlsx", read_options(options))
    assert breaches(outcome.results) == []
    return outcome, stored(outcome.results)


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    return results(tmp_path_factory.mktemp("example"), SHORT_TAIL, "")


def test_the_example_gives_the_published_figures(example):
    """Kraus and Diers' triangle A."""
    _, book = example
    assert total(values(book, "Reserves"), "Reserve") == pytest.approx(6_047_064, abs=0.5)
    assert total(values(book, "Mack"), "Mack SE") == pytest.approx(462_960, abs=0.5)
    assert total(values(book, "One_Year"), "One-year SE") == pytest.approx(420_221, abs=0.5)
    assert total(values(book, "Cash_Flows"), "Payments") == pytest.approx(6_047_064, abs=0.5)
    tiles = next(row for row in book["Summary"].values if isinstance(row[1], float))
    assert [round(value) for value in tiles if value][:3] == [6_047_064, 462_960, 420_221]


def test_it_holds_every_chart_and_no_formula(example):
    outcome, _ = example
    archive = zipfile.ZipFile(outcome.results)
    parts = {name: archive.read(name).decode() for name in archive.namelist()}
    charts = " ".join(text for name, text in parts.items() if "charts/chart" in name)
    for title in [
        "Development by origin",
        "By calendar period",
        "Ultimate distribution",
        "One-year distribution",
        "Convergence of the one-year 99.5% quantile",
        "Reserve by method",
    ]:
        assert title in charts
    assert not any(
        re.search("<f[ >]", text) for name, text in parts.items() if "worksheets" in name
    )


def test_it_says_how_the_input_was_read_and_what_was_assumed(example):
    outcome, book = example
    checks = " ".join(texts(book["Checks"]))
    assert "sigma is extrapolated in step 9" in checks
    assert all(warning in checks for warning in outcome.warnings)
    assert "cumulative" in checks.partition("How the input was read")[2]
    assert values(book, "Input_Triangle") == rows_of(SHORT_TAIL)


def test_judgement_reaches_every_table_as_it_reaches_the_formulas(tmp_path):
    options = f"{QUICK}; exclude=2016:1; select=3:1.03; tail=1.01; level=97.5%; seed=7"
    _, book = results(tmp_path, SHORT_TAIL, options)
    triangle = rows_of(SHORT_TAIL)
    for name, function in [
        ("Reserves", functions.CL_TABLE),
        ("Mack", functions.MACK_TABLE),
        ("One_Year", functions.CDR_TABLE),
        ("Factors", functions.MACK_FACTORS),
        ("Pattern", functions.CL_PATTERN),
    ]:
        assert values(book, name) == function(triangle, options)
    quantiles = next(row for row in values(book, "Calibrated_Quantiles") if row[0] == 0.975)
    assert quantiles[1::2] == [
        functions.SIM_QUANTILE(
            triangle, 0.975, None, f"{options}; horizon={horizon}; model={model}"
        )
        for horizon in ("ultimate", "one_year")
        for model in ("bootstrap", "calibrated")
    ]
    ratios = helpers.named(book, "Link_Ratios")
    assert [cell.coordinate for row in ratios for cell in row if cell.font.strike] == [
        ratios[1][1].coordinate
    ]


def test_the_stamp_and_the_copy_of_the_input_repeat_the_run(command, tmp_path):
    rows = [[cell and cell / 3 for cell in row[1:]] for row in rows_of(HANDBOOK)[1:]]
    write_csv(tmp_path / "thirds.csv", rows)
    assert command("thirds.csv", "-o", "a.xlsx", "--options", f"{QUICK}; seed=5")[0] == 0
    first = stored("a.xlsx")
    facts = stamp(first)
    assert (facts["Kind"], facts["Format version"], facts["Seed"]) == ("results", 1, "5")
    assert facts["Written by"] == f"xl-reserving {__version__}"

    assert command("a.xlsx#Input_Triangle", "-o", "b.xlsx", "--options", facts["Options"])[0] == 0
    assert stamp(stored("b.xlsx"))["Input SHA-256"] == facts["Input SHA-256"]
    assert values(stored("b.xlsx"), "Quantiles") == values(first, "Quantiles")

    rows[0][0] = np.nextafter(rows[0][0], 0)
    write_csv(tmp_path / "thirds.csv", rows)
    command("thirds.csv", "-o", "b.xlsx", "--options", QUICK)
    assert stamp(stored("b.xlsx"))["Input SHA-256"] != facts["Input SHA-256"]


def test_it_prints_a_summary_and_writes_beside_the_input(command, tmp_path):
    shutil.copy(HANDBOOK, tmp_path / "Kfz Müller.csv")
    status, out, err = command("Kfz Müller.csv", "--options", QUICK)
    assert (status, err) == (0, "")
    assert re.search(r"Chain-ladder reserve +10,524", out)
    assert out.endswith("Results: Kfz Müller results.xlsx\n")
    assert (tmp_path / "Kfz Müller results.xlsx").exists()


def test_with_paid_the_reserve_is_ultimate_less_paid(command):
    paid = EXAMPLES / "quarg_mack_paid.csv"
    command(
        EXAMPLES / "quarg_mack_incurred.csv", "--paid", paid, "-o", "a.xlsx", "--options", QUICK
    )
    book = stored("a.xlsx")
    reserves = values(book, "Reserves")
    to_date = sum([cell for cell in row if cell is not None][-1] for row in rows_of(paid)[1:])
    reserve = total(reserves, "Ultimate") - to_date
    assert total(reserves, "Reserve") == pytest.approx(reserve)
    assert total(values(book, "Cash_Flows"), "Payments") == pytest.approx(reserve)
    median = next(row[1] for row in values(book, "Quantiles") if row[0] == 0.5)
    assert abs(median - reserve) < total(values(book, "Mack"), "Mack SE") / 4
    assert values(book, "Input_Paid") == rows_of(paid)
    assert command("a.xlsx", "-o", "b.xlsx")[0] == 0
    assert values(stored("b.xlsx"), "Quantiles") == values(book, "Quantiles")

    del book.defined_names["Input_Options"]  # As in the results of large claims, or of old.
    book.save("c.xlsx")
    assert "holds results" in command("c.xlsx")[2]


def test_without_errors_the_reserve_is_still_given(tmp_path):
    outcome, book = results(tmp_path, [["Year", 1, 2], [2024, 100, 150], [2025, 200, None]])
    assert total(values(book, "Reserves"), "Reserve") == 100
    assert outcome.warnings[0].startswith("There are no standard errors and no simulation. No step")
    assert texts(book["Summary"])[2] == outcome.warnings[0]


def test_without_a_simulation_the_errors_are_still_given(tmp_path):
    """The ODP model needs whole periods."""
    outcome, book = results(tmp_path, HANDBOOK, f"{QUICK}; model=odp; valuation=2025-06")
    assert total(values(book, "Mack"), "Mack SE") > 0
    assert outcome.warnings[0].startswith("There is no simulation.")
    assert texts(book["Summary"])[2] == outcome.warnings[0]


@pytest.mark.parametrize(
    ("rows", "options", "reserve"),
    [
        ([["Year", 1, 2, 3], [2023, 100, 150, 165]], "", 0),
        ([["Year", 1, 2, 3], [2023, 100, 150, 165]], "tail=1.2", 33),
        ([["Year", 1], [2024, 100], [2025, 200]], "", 0),
        ([["Year", 1], [2025, 100]], "tail=1.5; tail_se=0.1; tail_sigma=1", 50),
        ([[0, 0, 0], [0, 0], [0]], "", 0),
        ([[100, 200, 200], [50, 100], [30]], "", 30),
        ([[-100, -150, -165], [-120, -180], [-200]], "", -148),
    ],
)
def test_tiny_and_flat_triangles(tmp_path, rows, options, reserve):
    _, book = results(tmp_path, rows, f"paths=1000; {options}")
    assert total(values(book, "Reserves"), "Reserve") == pytest.approx(reserve)


def test_a_large_triangle_keeps_its_front_page_short(tmp_path):
    size = 36
    amounts = (
        np.random.default_rng(1).gamma(50, 0.9 ** np.arange(size), (size, size)).cumsum(axis=1)
    )
    rows = [[f"{2023 + r // 12}-{r % 12 + 1:02}", *amounts[r, : size - r]] for r in range(size)]
    _, book = results(tmp_path, [["Month", *range(1, size + 1)], *rows], "paths=1000")
    front = [row[1:] for row in book["Summary"].values]
    first = next(k for k, row in enumerate(front) if row[0] == "Before 2025-02")
    assert front[first + 12][0] == "Total"
    assert sum(row[4] for row in front[first : first + 12]) == pytest.approx(front[first + 12][4])


def test_a_label_like_a_formula_stays_text(tmp_path):
    rows = rows_of(HANDBOOK)
    for row, label in zip(rows[1:], ["=1+1", "=2+2", "@a", "+b", "-c", "[red]d"], strict=True):
        row[0] = label
    outcome, _ = results(tmp_path, rows)
    cells = [
        c for s in openpyxl.load_workbook(outcome.results) for row in s.iter_rows() for c in row
    ]
    assert not [cell for cell in cells if cell.data_type == "f"]
    assert sum(cell.value == "=1+1" for cell in cells) > 5


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["missing.csv"], "There is no file missing.csv"),
        (["words.csv"], "words.csv"),
        ([HANDBOOK, "--options", "tale=1.1"], "Did you mean 'tail'"),
        ([HANDBOOK, "--options", "process=gama"], "Option process"),
        ([HANDBOOK, "--options", "diagonals=x"], "Option diagonals"),
        ([HANDBOOK, "--options", "paths=100"], "None of 100 paths"),
        ([HANDBOOK, "--options", "method=bf"], "needs a prior.*sheet Priors"),
        ([HANDBOOK, "--options", "exclude=2020:5"], "Step 5"),
        ([HANDBOOK, "--paid", SHORT_TAIL], "short_tail.csv"),
    ],
)
def test_bad_input_gives_one_message_and_no_file(command, tmp_path, arguments, message):
    (tmp_path / "words.csv").write_text("no,numbers\nat,all\n")
    status, out, err = command(*arguments, "-o", "a.xlsx")
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert re.search(message, err)
    assert [path.name for path in tmp_path.iterdir()] == ["words.csv"]


def test_a_failed_check_gives_status_3(command, monkeypatch, example):
    failed = replace(example[0], failed=True)
    monkeypatch.setattr("xl_reserving.actions.run.run", lambda *_: failed)
    status, out, err = command(HANDBOOK, "-o", "a.xlsx")
    assert (status, err) == (3, "The results are written, but a check failed.\n")
    assert "Results: " in out


def test_the_input_is_never_the_output(command, tmp_path, example):
    shutil.copy(example[0].results, tmp_path / "a.xlsx")
    for arguments, message in [
        (["a.xlsx#Input_Triangle", "-o", "./a.xlsx"], "is the input"),
        ([SHORT_TAIL, "--paid", "a.xlsx#Input_Triangle", "-o", "a.xlsx"], "is the input"),
    ]:
        status, _, err = command(*arguments)
        assert status == 2 and message in err
    assert (tmp_path / "a.xlsx").read_bytes() == example[0].results.read_bytes()


@pytest.mark.parametrize("when", ["Simulating", "Writing the workbook"])
def test_cancelling_leaves_no_file(tmp_path, when):
    def progress(stage, done):
        if stage.startswith(when) and done > 0:
            raise KeyboardInterrupt

    with running(progress=progress, cached=False), pytest.raises(KeyboardInterrupt):
        results(tmp_path, HANDBOOK)
    assert not list(tmp_path.iterdir())


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send Ctrl-C to one process")
def test_ctrl_c_stops_the_command(tmp_path):
    """The input is a pipe, so that the test knows when the command has begun."""
    os.mkfifo(tmp_path / "pipe.csv")
    arguments = ["run", tmp_path / "pipe.csv", "--options", "paths=10000000"]
    process = subprocess.Popen(
        [sys.executable, "-m", "xl_reserving", *arguments],
        cwd=EXAMPLES.parents[1],
        stderr=subprocess.PIPE,
        preexec_fn=partial(signal.signal, signal.SIGINT, signal.SIG_DFL),
    )
    (tmp_path / "pipe.csv").write_bytes(SHORT_TAIL.read_bytes())
    time.sleep(1)
    process.send_signal(signal.SIGINT)
    assert (process.communicate(timeout=60)[1], process.returncode) == (b"Stopped.\n", 130)
    assert [path.name for path in tmp_path.iterdir()] == ["pipe.csv"]


def test_a_scheduler_gives_the_same_figures(command):
    distributed = pytest.importorskip("distributed")
    options = "--options", f"{QUICK}; seed=77"
    with (
        running(cached=False),
        distributed.LocalCluster(
            n_workers=1,
            processes=False,
            protocol="tcp://",
            host="127.0.0.1",
            dashboard_address=None,
        ) as cluster,
    ):
        address = cluster.scheduler_address
        assert command(HANDBOOK, "-o", "a.xlsx", *options, "--scheduler", address)[0] == 0
        assert cluster.scheduler.n_tasks > 0
        command(HANDBOOK, "-o", "b.xlsx", *options)
    assert values(stored("a.xlsx"), "Quantiles") == values(stored("b.xlsx"), "Quantiles")
