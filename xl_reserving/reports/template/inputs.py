"""The template's input cells."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple, get_args

from xl_reserving.engine.methods.judgement import Average, Curve, Drop, SigmaRule
from xl_reserving.engine.methods.one_triangle.methods import METHODS
from xl_reserving.engine.simulation.settings import Horizon, Method, Model, Process
from xl_reserving.layouts import triangle as layout
from xl_reserving.layouts.triangle import ROOM
from xl_reserving.reports.table import Column, Table
from xl_reserving.reports.workbook import Block, Form, Setting, style
from xl_reserving.reports.workbook.cells import Constant
from xl_reserving.reports.workbook.sheet import LEFT, Piece

STATUS_ROW = 3
"""Below each sheet's title: why there are no figures, if there are none."""
AVERAGES = {
    "Volume": "",
    "Simple": "average=simple",
    "Regression": "average=regression",
    "Last 5": "last=5",
    "Last 3": "last=3",
    "Without extremes": "drop=both",
}
STEPS = ROOM - 1

_FURTHER_OPTIONS = 8
_WEIGHTED = ("chain_ladder", "bf", "benktander", "cape_cod", "additive", "expected_loss")
_SETTINGS = [
    Setting("values", None, "Cumulative (default) or incremental amounts", ("cumulative", "incremental")),
    Setting("average", None, "Of the link ratios; by volume, unless you choose another", get_args(Average)),
    Setting("last", None, "Use only this many of each step's newest link ratios"),
    Setting("drop", None, "Leave out each step's highest ratio, its lowest, or both", get_args(Drop)),
    Setting("exclude_calendar", None, "Leave out the ratios that end in these periods: 2020 2021", text=True),
    Setting("tail", None, "A factor such as 1.02, or a curve; none by default", get_args(Curve), True),
    Setting("tail_se", None, "The tail factor's standard error; extrapolated by default", text=True),
    Setting("tail_sigma", None, "The tail's sigma, in Mack's sense; extrapolated by default"),
    Setting("tail_years", None, "The years over which the tail is paid"),
    Setting("sigma", None, "For a step with one ratio; Mack's rule by default", get_args(SigmaRule)),
    Setting("loss_ratio", None, "Times the volume, it is the prior ultimate: 70%", text=True),
    Setting("method", None, "To simulate; the chain ladder by default. The others need Priors", get_args(Method)),
    Setting("model", None, "Of the simulation; the bootstrap of Mack's model by default", get_args(Model)),
    Setting("process", None, "Each future amount's distribution; gamma by default", get_args(Process)),
    Setting("horizon", None, "Of the quantiles by origin; ultimate by default", get_args(Horizon)),
    Setting("level", None, "Of the risk capital; 99.5% by default", ("75%", "95%", "99%"), True),
    Setting("paths", None, "100000 by default. Fewer make the sheets quicker"),
    Setting("seed", None, "The same seed gives the same figures; 1 by default"),
]  # fmt: skip


class Inputs(NamedTuple):
    name: Block
    triangle: Block
    paid: Block
    options: Block
    exclusions: Block
    selected: Block
    volume: Block
    prior: Block
    weights: Block


def write_inputs(
    forms: Mapping[str, Form], name: str, triangle: Sequence[Sequence[Constant]]
) -> Inputs:
    for form in forms.values():
        form.skip(30)  # For the status.
    title = _name(forms["Triangle"], name)
    volume, prior = _priors(forms["Priors"])
    return Inputs(
        title,
        _area(forms["Triangle"], layout.TRIANGLE, triangle),
        _area(forms["Paid"], layout.PAID, ()),
        _options(forms["Options"]),
        _exclusions(forms["Exclusions"]),
        _selected(forms["Factors"]),
        volume,
        prior,
        _weights(forms["Weights"]),
    )


def _name(form: Form, name: str) -> Block:
    cell = form.define(layout.TITLE, form.take(1, 2)[0, 1])
    form.put(cell.top, LEFT, "Name", style.PLAIN.but(bold=True, indent=1, align="left"))
    look = style.INPUT.but(number="@", align="left", indent=1)
    form.page.lines[cell.top] = [Piece(name, look, 0.4), Piece(None, style.PLAIN, 0.6)]
    return cell


def _area(form: Form, name: str, rows: Sequence[Sequence[Constant]]) -> Block:
    """Its first row and column have no number format, as they mostly hold years."""
    block = form.take(ROOM, ROOM, name)
    form.inputs(block[1:, 1:], [row[1:] for row in rows[1:]])
    label = style.INPUT.but(bold=True, indent=1, shrink=True)
    for r, c in [*((r, 0) for r in range(ROOM)), *((0, c) for c in range(1, ROOM))]:
        value = rows[r][c] if r < len(rows) and c < len(rows[r]) else None
        form.put(block.top + r, block.left + c, value, label.but(align="right" if c else "left"))
    form.freeze(block)
    form.print_down_to(block)
    return block


def _options(form: Form) -> Block:
    further = [Setting("", None, "", text=True)] * (_FURTHER_OPTIONS - 1)
    first = Setting(
        "", None, "Any further option: its name on the left, its value on the right", text=True
    )
    block = form.settings([*_SETTINGS, first, *further], layout.OPTIONS)
    form.inputs(block[len(_SETTINGS) :, 0], kind="text", text=True)
    return block


def _exclusions(form: Form) -> Block:
    block = form.define(layout.EXCLUSIONS, form.take(ROOM + 1, ROOM)[1:, 1:])
    form.inputs(block, [[1.0] * STEPS] * ROOM, "count")
    form.offer(block, [0, 1])
    return block


def _selected(form: Form) -> Block:
    """Under a header and the averages, and over the factors in use."""
    block = form.define(layout.SELECTED, form.take(len(AVERAGES) + 3, ROOM + 1)[-2, 1:-1])
    form.inputs(block, kind="factor")
    rule = {"validate": "decimal", "criteria": "between", "minimum": 0.001, "maximum": 10_000}
    message = "Enter a factor such as 1.05, with your own decimal separator, or leave it blank."
    form.page.validations.append((block, rule | {"error_message": message}))
    return block


def _priors(form: Form) -> tuple[Block, Block]:
    both = form.take(ROOM + 1, 5)
    blocks = []
    for left, name, header in [(0, layout.VOLUME, "Volume"), (3, layout.PRIOR, "Prior ultimate")]:
        form.header(both[0, left], "Origin", "left")
        form.header(both[0, left + 1], header, "right")
        form.inputs(both[1:, left], kind="text")
        form.inputs(both[1:, left + 1])
        blocks.append(form.define(name, both[1:, left : left + 2]))
    form.page.widths[both.left + 2] = 24
    form.page.one_page = True
    return blocks[0], blocks[1]


def _weights(form: Form) -> Block:
    methods = [Column(METHODS[name].title, [], "percent") for name in _WEIGHTED]
    table = Table([Column("Origin", [], "text"), *methods, Column("Manual ultimate", [])])
    block = form.input_table(table, ROOM, layout.WEIGHTS).block
    form.page.validations.append(
        (block[0, 1:-1], {"validate": "list", "source": [m.title for m in METHODS.values()]})
    )
    form.freeze(block)
    form.page.one_page = True
    return block
