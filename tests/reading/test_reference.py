"""The shared cases, and real triangles."""

import csv
from collections import defaultdict

import numpy as np
import pytest

from tests.reading.samples import HANDBOOK, amounts, filled, increments, labelled, read, refused
from tests.shared import SHARED, reference_triangle, shared
from xl_reserving import ReservingError, functions
from xl_reserving.reading.files import read_range
from xl_reserving.reading.grid import as_grid
from xl_reserving.reading.options import Options
from xl_reserving.reading.triangles.amounts import looks_incremental
from xl_reserving.reading.triangles.clean import read_clean
from xl_reserving.reading.triangles.wide import read_wide

WORDS = {
    "incremental-unsaid.csv": ("values=incremental", "values=cumulative"),
    "error-on-diagonal.csv": ("origin 2022", "development 4"),
    "blank-on-diagonal.csv": ("origin 2022", "development 4"),
    "text-in-cell.csv": ("origin 2021", "development 2"),
    "origin-twice.csv": ("origin 2021",),
}


def test_the_shared_cases():
    with shared("inputs/cases.csv").open(encoding="utf-8") as file:
        cases = list(csv.DictReader(file))
    assert len(cases) >= 24
    for case in cases:
        grid = read_range(SHARED / "inputs" / case["file"])
        if case["CL_RESERVE"] == "refused":
            with refused(*WORDS[case["file"]]):
                functions.CL_RESERVE(grid, options=case["options"])
        else:
            reserve = functions.CL_RESERVE(grid, options=case["options"])
            assert reserve == pytest.approx(float(case["CL_RESERVE"]), abs=5e-5), case["file"]
            assert functions.MACK_SE(grid, options=case["options"]) >= 0


def test_the_reference_triangles_are_told_from_their_increments():
    names = [path.stem for path in shared("reference/triangles").glob("*.csv")]
    assert len(names) >= 18
    for name in names:
        rows = reference_triangle(name)
        expected = [[cell for cell in row[1:] if cell is not None] for row in rows[1:]]
        assert amounts(read(rows)) == amounts(read(expected)) == expected
        with refused("values=incremental"):
            read(increments(expected))


@pytest.fixture(scope="module")
def cas():
    """The paid and case-incurred triangles at the end of 1997."""
    triangles = defaultdict(lambda: [[] for _ in range(10)])
    with shared("reference/cas/schedule_p_1988_1997.csv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            if int(row["DevelopmentYear"]) <= 1997:
                incurred = float(row["IncurLoss"]) - float(row["BulkLoss"])
                for kind, amount in (("paid", float(row["CumPaidLoss"])), ("incurred", incurred)):
                    rows = triangles[row["LOB"], row["GRCODE"], kind]
                    rows[int(row["AccidentYear"]) - 1988].append(amount)
    assert len(triangles) == 1558
    return triangles


CAS_LAYOUTS = {
    "labelled": lambda rows: labelled(rows, range(1988, 1998)),
    "bare": lambda rows: rows,
    "origins only": lambda rows: labelled(rows, range(1988, 1998))[1:],
    "header only": lambda rows: [range(12, 121, 12), *rows],
    "labelled, zero future": lambda rows: labelled(rows, range(1988, 1998), future=0),
    "bare, zero future": lambda rows: filled(rows, 0),
}


@pytest.mark.parametrize("layout", CAS_LAYOUTS)
def test_every_cas_triangle_reads_as_itself(cas, layout):
    wrong = []
    for key, rows in cas.items():
        try:
            same = amounts(read(CAS_LAYOUTS[layout](rows), "values=cumulative")) == rows
        except ReservingError as refusal:
            same = False
            key = (*key, str(refusal))
        wrong += [] if same else [key]
    assert wrong == []


def test_few_cas_triangles_look_incremental(cas):
    refusals = []
    for rows in cas.values():
        try:
            read(rows)
        except ReservingError as refusal:
            refusals.append(str(refusal))
    assert all("values=cumulative" in refusal for refusal in refusals)
    assert len(refusals) <= 4


def test_the_short_cut_gives_what_the_full_reader_gives(cas):
    options, taken = Options({"values": "cumulative"}), 0
    for rows in cas.values():
        for layout in ("labelled", "bare"):
            grid = as_grid(CAS_LAYOUTS[layout](rows), "triangle")
            if short := read_clean(grid, options):
                taken += 1
                np.testing.assert_equal(facts(short), facts(read_wide(grid, options)))
    assert taken > 3000


@pytest.mark.parametrize(
    "rows", [HANDBOOK, labelled(), labelled(filled(HANDBOOK, width=40), corner=None)]
)
@pytest.mark.parametrize("options", [{}, {"values": "incremental", "sign": "reverse"}])
def test_the_short_cut_serves_a_templates_padded_range(rows, options):
    grid = as_grid(filled([*rows, *[[]] * 50], width=60), "triangle")
    np.testing.assert_equal(
        facts(read_clean(grid, Options(options))), facts(read_wide(grid, Options(options)))
    )


def facts(triangle):
    return {name: getattr(triangle, name) for name in triangle.__dataclass_fields__}


def test_few_cas_triangles_pass_for_cumulative_as_increments(cas):
    positive = [rows for rows in cas.values() if min(map(min, rows)) > 0]
    moves = (np.array(filled(increments(rows), np.nan)) for rows in positive)
    assert len(positive) == 721
    assert sum(not looks_incremental(values) for values in moves) <= 13
