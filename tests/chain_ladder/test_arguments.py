"""Origins, options and the grids of CL_OPTIONS, as users type them."""

import subprocess
import sys
from datetime import datetime

import numpy as np
import pandas as pd
import pytest

from tests.chain_ladder.data import HANDBOOK, values_of
from xl_reserving import ReservingError
from xl_reserving import functions as f
from xl_reserving.reading.grid import CellError
from xl_reserving.reading.options.keys import BadValue, read_number, read_whole

TOTAL, NEWEST = 10523.72, 4982.42


def near(value):
    return pytest.approx(value, abs=0.005)


def test_origins():
    assert f.CL_RESERVE(HANDBOOK, "total") == near(TOTAL)
    assert f.CL_RESERVE(HANDBOOK, 2025) == f.CL_RESERVE(HANDBOOK, " 2025") == near(NEWEST)
    assert f.CL_RESERVE(HANDBOOK, [[2025, None, "Total"]]) == [[near(NEWEST), None, near(TOTAL)]]
    assert f.CL_RESERVE(HANDBOOK, [[None]]) == f.CL_RESERVE(HANDBOOK, "") == [[None]]
    assert f.CL_RESERVE(values_of(HANDBOOK), 6) == near(NEWEST)


@pytest.mark.parametrize(
    ("origin", "message"),
    [
        (2026, "no origin 2026.*2020 to 2025"),
        ("last=3", "after the origin"),
        (CellError("#N/A"), "#N/A"),
    ],
)
def test_unknown_origins(origin, message):
    with pytest.raises(ReservingError, match=message):
        f.CL_RESERVE(HANDBOOK, origin)


def test_data_frames_and_arrays():
    values = values_of(HANDBOOK)
    frame = pd.DataFrame(values, index=range(2020, 2026), columns=range(12, 84, 12))
    assert f.CL_RESERVE(frame, 2025) == near(NEWEST)
    assert f.CL_RESERVE(frame.reset_index(names="AY"), 2025) == near(NEWEST)
    assert f.CL_RESERVE(pd.DataFrame(values)) == f.CL_RESERVE(values) == near(TOTAL)
    assert type(f.CL_RESERVE(values, np.int64(6))) is float


@pytest.mark.parametrize(
    "options",
    [
        "tail=1.02",
        " TAIL = 1,02 ;",
        "tail=102 %",
        "tail=1.5; paths=10; tail=1.02",
        [["Option", "Value"], ["Tail", 1.02], ["last", None], [None, None]],
        [["tail=1.5"], ["tail=1.02"]],
        {"tail": 1.02},
    ],
)
def test_ways_to_give_options(options):
    assert f.CL_FACTORS(HANDBOOK, options)[0][-1] == pytest.approx(1.02)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("tial=1.02", "Did you mean 'tail'"),
        ("average=mean", "volume, simple, regression"),
        ("last=5, tail=1.02", "semicolons"),
        ("last=2.5", "whole"),
        ("tail=5%", "1.05 adds 5%"),
        ([["tail", 46054]], "row 1, column 2.*date"),
        ([["tail", datetime(2026, 2, 1)]], "not a number"),
        ([["exclude", 82.58402777777778]], "into a time"),
        ([["exclude", "1982:01:00"]], "into a time"),
        ([["tail", CellError("#REF!")]], "#REF!"),
        ([["exclude", "2020:1", "2021:1"]], "third column"),
        ("exclude=2019:1", "no origin 2019"),
        ("exclude=2024:2", "no link ratio in step 2"),
        ("exclude_calendar=2020", "from 2021 to 2025"),
        ("select=12:1.1", "no step 12"),
        ("select=5:4%", "write 5:1.04"),
    ],
)
def test_refused_options(options, message):
    with pytest.raises(ReservingError, match=message):
        f.CL_RESERVE(HANDBOOK, options=options)


def test_amounts_and_counts():
    for text in ("1.000.000", "1,000,000", "1'000'000", "1 000 000", "1e6", "1.000.000,00"):
        assert read_whole(text, 0, 10**7) == 1_000_000
    assert read_number("0.125", 0, 1, amount=True) == 0.125
    assert read_number("99,995%", 0, 1, amount=True) == pytest.approx(0.99995)
    with pytest.raises(BadValue, match=r"Write 1025 for the one, or 1\.0250 for the other"):
        read_number("1.025", 0, 10**7, amount=True)
    for text in ("400.000", "400,000"):
        with pytest.raises(BadValue, match="400000 or 400"):
            read_whole(text, 0, 10**7)


def factors(**grids):
    return f.CL_FACTORS(HANDBOOK, f.CL_OPTIONS(**grids))


def test_a_grid_of_weights_bare_or_labelled_or_with_zeros_for_the_future():
    wanted = f.CL_FACTORS(HANDBOOK, "exclude=2021:1 2022:3")
    bare = [[1, 1, 1, 1, 1], [0, 1, 1, 1, 0], [1, 1, 0, 0, 0], [1, 1, 0, 0, 0], [1, 0, 0, 0, 0]]
    assert factors(weights=[*bare, [0] * 5, [0] * 5]) == wanted
    assert factors(weights=[[], [0], [None, None, 0]]) == wanted
    with_origins = [[2020 + i, *row] for i, row in enumerate(bare)]
    assert factors(weights=with_origins) == factors(weights=with_origins[::-1]) == wanted
    for corner in ("Origin", None):
        assert factors(weights=[[corner, 1, 2, 3, 4, 5], *with_origins]) == wanted
    assert factors(weights=[["1-2", "2-3", "3-4", "4-5", "5-6"], *bare]) == wanted
    assert factors(options="exclude=2021:1", weights=[[], [], [1, 1, 0, None]]) == wanted


@pytest.mark.parametrize(
    ("grids", "message"),
    [
        ({"weights": [[1, 1], [1, 0.5]]}, "row 2, column 2.*0.5"),
        ({"weights": [[1, "x", None], [1, 0, None]]}, "row 1, column 2.*x"),
        ({"weights": [[1, 1], [1, None], [2, None], [1, None]]}, "row 3, column 1"),
        ({"weights": [[1], [1, 0], [1, 1, 1]]}, "newest origin on top"),
        ({"weights": [[None, None, "x"], [None] * 3]}, "row 1, column 3.* x"),
        ({"weights": [[None, "x", "x"], [None, 0, None]]}, "row 1, column 2.* x"),
        ({"weights": [[None, None], ["x", None], [None, None]]}, "row 2, column 1.* x"),
        ({"weights": [[None, 1, 0], [None, 1, 1], [None, 1, None]]}, "first column"),
        ({"weights": [[None] * 3, [1, 0, 1], [1, 1, None]]}, "first row"),
        ({"selected": [["n/a", 1.3]]}, "column 1.*n/a"),
        ({"selected": [[1.9, 46054]]}, "column 2.*date"),
        ({"selected": [[1.9, CellError("#DIV/0!")]]}, "#DIV/0!"),
    ],
)
def test_refused_grids(grids, message):
    with pytest.raises(ReservingError, match=message):
        f.CL_OPTIONS(**grids)


def test_selected_factors():
    assert f.CL_OPTIONS(selected=[["Selected", None, "1,3", 1.2]]) == [["select=2:1.3 3:1.2"]]


@pytest.mark.parametrize("arguments", [(), (object(),), (HANDBOOK, None, None, None, None)])
def test_only_refusals_get_out(arguments):
    with pytest.raises(ReservingError):
        f.CL_RESERVE(*arguments)


def test_the_first_reserve_loads_no_heavy_library():
    script = (
        "import sys; from xl_reserving import functions as f;"
        f"f.MACK_SE({HANDBOOK});"
        "print([m for m in ('numba', 'pandas', 'scipy', 'openpyxl', 'xlsxwriter') if m in sys.modules])"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[]"
