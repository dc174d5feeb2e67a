"""The closing template: the sheets that hold for all segments, and a sheet for each."""

from collections.abc import Mapping, Sequence

from xl_reserving.engine.valuation.standard_formula import CORRELATIONS, SEGMENTS, SIGMAS
from xl_reserving.layouts import closing as layout
from xl_reserving.reports.closing import settings
from xl_reserving.reports.closing.forms import (
    Blocks,
    Rows,
    Shape,
    write_caption,
    write_settings,
    write_table,
)
from xl_reserving.reports.closing.results import SCOPE
from xl_reserving.reports.closing.segment_form import write_segment_form
from xl_reserving.reports.workbook import Block, Document, Form
from xl_reserving.reports.workbook.sheet import LEFT

_STEPS = (
    "Fill in the yellow cells here, on Curves and on Correlations.",
    "Each segment has a sheet, whose name is the segment's. To add one, copy a segment's sheet, "
    "rename it and paste its data. To remove one, delete its sheet and clear its correlations.",
    f"Leave the captions that begin with {layout.MARK} as they are. Insert rows where a block needs more.",
    "Choose Run simulation on the ribbon, or type: xl-reserving run FILE. The results go to a new workbook.",
    "Next year, choose Roll forward on the signed results, or type: xl-reserving roll FILE.",
)
_CURVES = Shape(
    "Annual spot rates. A sheet of EIOPA's may be pasted in whole.",
    ("Maturity", "Solvency II", "SST", "IFRS 17"),
    rows=40,
    number="0.000%",
)
_CURVE_AREA = (180, 70)  # Rows and columns: room for one of EIOPA's sheets.
_CORRELATIONS = Shape(
    "Each pair once is enough. Blank is the default.", ("Segment",), 8, 9, number="0%"
)
_SIGMAS = Shape("For reserve risk.", ("Segment", "Sigma"), len(SEGMENTS))
_MATRIX = Shape("Between the segments above.", (), len(SEGMENTS), number="0%")
_NUMBERS = [float(place + 1) for place in range(len(SEGMENTS))]
_REGULATION: Blocks = {
    layout.SIGMAS: [
        _SIGMAS.headers,
        *((f"{k + 1} {name}", float(SIGMAS[k])) for k, name in enumerate(SEGMENTS)),
    ],
    layout.STANDARD_CORRELATIONS: [
        ["Segment", *_NUMBERS],
        *([number, *CORRELATIONS[k, : k + 1].tolist()] for k, number in enumerate(_NUMBERS)),
    ],
}


def write_template(
    functions: object, general: Blocks, segments: Mapping[str, Blocks], remarks: Sequence[str] = ()
) -> Document:
    """`functions` is the module of worksheet functions; `remarks` go before the usual steps."""
    document = Document("closing", "Year-end closing", functions)
    front = document.form("Closing", "Year-end closing", SCOPE)
    front.bullets([*remarks, *_STEPS])
    write_caption(
        front, layout.SETTINGS, "Confirm the regulatory figures against the texts in force."
    )
    options = write_settings(front, settings.CLOSING, general.get(layout.SETTINGS, ()))
    front.row += options.height
    front.page.widths |= {LEFT: 150, LEFT + 1: 170, LEFT + 2: 420}
    front.page.one_page = True

    forms = {name: document.form(name, "Segment", landscape=True, width=76) for name in segments}
    curves = document.form(
        "Curves", "Yield curves", "The settings say which header serves each basis."
    )
    area = Block(curves.name, curves.row, LEFT, *_CURVE_AREA)
    written = _block(curves, layout.CURVES, _CURVES, general)
    area = Block(
        area.sheet,
        area.top,
        LEFT,
        max(area.height, written.height + 1),
        max(area.width, written.width),
    )

    subtitle = "The parameters of the copula, under the names of the segments' sheets."
    matrix = document.form("Correlations", "Correlations", subtitle, landscape=True)
    _block(matrix, layout.CORRELATIONS, _CORRELATIONS, general)
    matrix.page.widths[LEFT] = 170

    subtitle = (
        "Delegated Regulation (EU) 2015/35, Annexes II and IV. Confirm the figures before use."
    )
    standard = document.form(
        "Standard formula", "Standard formula", subtitle, landscape=True, width=60
    )
    for name, shape in ((layout.SIGMAS, _SIGMAS), (layout.STANDARD_CORRELATIONS, _MATRIX)):
        _block(standard, name, shape, {**_REGULATION, **general}, spare=0)
    standard.page.widths[LEFT] = 380
    standard.page.one_page = True

    for name, form in forms.items():
        write_segment_form(form, segments[name], options, area)
    return document


def _block(form: Form, name: str, shape: Shape, blocks: Blocks, spare: int = 3) -> Block:
    rows: Rows = blocks.get(name, ())
    write_caption(form, name, shape.hint)
    block = write_table(form, shape, rows, spare=spare)
    form.row += block.height + 2
    return block
