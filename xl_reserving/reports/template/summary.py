"""The template's front page, its checks, and the line that says why there are no figures."""

from collections.abc import Mapping

from xl_reserving.layouts.triangle import ROOM
from xl_reserving.reports.table import TOTAL
from xl_reserving.reports.template.inputs import STATUS_ROW
from xl_reserving.reports.template.results import Live
from xl_reserving.reports.template.workings import Workings
from xl_reserving.reports.workbook import Block, Call, Chart, Figure, Form, Formula, Series, style
from xl_reserving.reports.workbook.cells import NOT_AVAILABLE, literal
from xl_reserving.reports.workbook.scratch import numbered
from xl_reserving.reports.workbook.sheet import LEFT, Piece

_SHOWN = 10
"""Origins and years in a chart of columns, which cannot grow with the triangle."""
_CHECK_ROWS = 45


def write_summary(form: Form, workings: Workings, live: Live, name: str) -> None:
    given, options = workings.given, workings.options
    form.page.one_page = True
    form.put(0, LEFT, Formula(f'{given.name}&""', name), style.TITLE, fit=False)
    form.figures(
        Figure(
            "Chain-ladder reserve", Call("CL_RESERVE", given.triangle, None, options, given.paid)
        ),
        Figure("Mack standard error", Call("MACK_SE", given.triangle, None, options)),
        Figure("One-year standard error", Call("CDR_SE", given.triangle, None, options)),
        live.capital,
    )
    paid, incurred = "Ultimate less latest", "Ultimate less paid; the triangle is incurred"
    basis = Formula(f"IF(COUNTA({given.paid})>0,{literal(incurred)},{literal(paid)})", paid)
    in_use = Formula(
        f'IF(LEN({options})=0,"None",{options})', workings.values(options)[0] or "None"
    )
    text = style.BODY.but(align="left", wrap=True)
    amount = text.but(number=style.LIVE_AMOUNT, wrap=False)
    for label, content, look, height in [
        ("The reserve is", basis, text, None),
        ("Selected reserve", form.stored(live.selected), amount, None),
        ("Options in use", in_use, text, 38),
    ]:
        form.line(Piece(label, style.LABEL, 0.25), Piece(content, look, 0.75), height=height)
    form.skip(12)
    form.charts(_reserves(workings, live), _payments(workings, live), height=240)
    form.charts(
        _histogram(workings, "Ultimate", "ultimate"),
        _histogram(workings, "One-year", "one_year"),
        height=240,
    )
    form.charts(_pattern(workings), height=220)


def _reserves(workings: Workings, live: Live) -> Chart:
    labels = live.mack["Origin"]
    count = workings.values(labels).index(TOTAL)
    origins = workings.cell("Origins", Formula(f"COUNT({live.mack['Reserve']})-1", float(count)))

    def newest(header: str, otherwise: str) -> list[Formula]:
        column, values = live.mack[header], workings.values(live.mack[header])
        formulas = []
        for place in range(1, _SHOWN + 1):
            row = max(count - _SHOWN, 0) + place
            cell = f"INDEX({column},MAX({origins}-{_SHOWN},0)+{place})"
            unused = NOT_AVAILABLE if otherwise == "NA()" else ""
            formulas.append(
                Formula(
                    f"IF({place}>{origins},{otherwise},{cell})",
                    values[row - 1] if place <= count else unused,
                )
            )
        return formulas

    x, y, errors = workings.points(
        "The newest origins",
        [
            ("Origin", "text", newest("Origin", '""')),
            ("Reserve", "amount", newest("Reserve", "NA()")),
            ("Mack SE", "amount", newest("Mack SE", "NA()")),
        ],
    )
    series = Series("Reserve", x, y, errors=errors)
    return Chart("Reserve of the newest origins, ± one SE", [series], y_format=style.ANY_SIZE)


def _payments(workings: Workings, live: Live) -> Chart:
    years, payments = live.cash_flows["Year"], live.cash_flows["Payments"]
    labels = [
        Formula(years[k, 0].address, value or "")
        for k, value in enumerate(workings.values(years[:_SHOWN, 0]))
    ]
    later = payments[_SHOWN:, 0]
    rest = [value for value in workings.values(later) if isinstance(value, float)]
    labels.append(Formula(f'IF(COUNT({later})>0,"Later","")', "Later" if rest else ""))
    _, amounts = numbered(payments, workings.values(payments[:_SHOWN, 0]))
    amounts.append(Formula(f"SUM({later})", float(sum(rest))))
    x, y = workings.points(
        "Payments by year", [("Year", "text", labels), ("Payments", "amount", amounts)]
    )
    return Chart("Expected payments by year", [Series("Payments", x, y)], y_format=style.ANY_SIZE)


def _histogram(workings: Workings, name: str, horizon: str) -> Chart:
    triangle, options = workings.given.triangle, workings.horizon(horizon)
    call = Call("SIM_HISTOGRAM", triangle, options, *workings.beside_triangle)
    title = f"{name} distribution"
    bins = workings.form.live_table(
        call, ["amount", "amount", "amount", "percent"], 50, title, columns=5
    )
    series = Series("Share of the paths", bins["Amount"], bins["Share"], style.BLUE)
    return Chart(title, [series], x_format=style.ANY_SIZE, y_format="0%", x_step=12, gap=10)


def _pattern(workings: Workings) -> Chart:
    pattern = workings.form.live_table(
        Call("CL_PATTERN", workings.given.triangle, workings.options),
        ["text", "text", "factor", "factor", "percent"],
        ROOM + 1,
        "Pattern",
        columns=6,
    )
    places, quotas = numbered(pattern["Quota"], workings.values(pattern["Quota"]))
    x, y = workings.points(
        "The pattern's chart", [("Column", "count", places), ("Quota", "percent", quotas)]
    )
    series = Series("Quota", x, y, markers=True)
    return Chart(
        "Development: the share of the ultimate that is in",
        [series],
        "curves",
        "Development period",
        y_format="0%",
        x_range=(1, None),
    )


def write_checks(form: Form, workings: Workings) -> list[Block]:
    """Returns the checks of the triangle, the simulation and the selection."""
    given, options = workings.given, workings.simulated
    text = workings.values(options)[0]
    own = workings.cell("Options to check", Formula(f'IF(ISERROR({options}),"",{options})', text))
    further = given.volume, given.prior, None, given.paid
    calls = {
        "The triangle": Call("TRI_CHECK", given.triangle, own),
        "The simulation": Call("SIM_CHECK", given.triangle, own, *workings.beside_triangle),
        "The selection": Call("SELECT_CHECK", given.triangle, given.weights, own, *further),
    }
    block = form.take(_CHECK_ROWS + 1, len(calls))
    for place, (header, call) in enumerate(calls.items()):
        form.header(block[0, place], header, "left")
        form.sentences(block[1:, place], call)
    form.page.widths |= {LEFT: 420, LEFT + 1: 380, LEFT + 2: 380}
    form.page.heights |= dict.fromkeys(range(block.top + 1, block.top + block.height), 52)
    form.print_down_to(block)
    return [form.define(name, block[1:, place]) for place, name in enumerate(_CHECK_NAMES)]


_CHECK_NAMES = ("Triangle_Check", "Simulation_Check", "Selection_Check")


def write_status(
    forms: Mapping[str, Form], workings: Workings, live: Live, checks: list[Block]
) -> None:
    given, (triangle, simulation, selection) = workings.given, checks
    selected = workings.cell("Selected reserve", live.selected, "Selected_Reserve")
    alone = Call("TRI_CHECK", given.triangle, given.options)
    first = Formula(f"INDEX({alone},1,1)", workings.form.evaluate(alone)[0][0])
    block = workings.cell("The options alone", first)
    # TRI_CHECK ends with its refusal, which can run over two rows. The other checks begin with it.
    places = f"ROW({triangle})-ROW({triangle[0, 0]})+1"
    found = f'SUMPRODUCT(MAX(ISNUMBER(SEARCH("refused: ",{triangle}))*({places})))'
    row = workings.cell("Row of the refusal", Formula(found, 0.0))
    reasons = [
        (f"{workings.outside}>0", literal(_OUTSIDE)),
        (f"COUNTA({given.triangle})=0", literal("Paste a triangle on the sheet Triangle.")),
        (f"IF(ISERROR({workings.options}),ERROR.TYPE({workings.options})=5)", literal(_NO_ADD_IN)),
        (f"OR(ISERROR({block}),ISERROR({selection[0, 0]}))", literal(_ERROR_CELL)),
        (
            f"ISERROR({workings.options})",
            f'IF(EXACT(LEFT({block},8),"Refused:"),{block},{literal(_GRIDS)})',
        ),
        (f"{row}>0", f'TRIM(INDEX({triangle},{row})&" "&INDEX({triangle},{row}+1))'),
        (f"ISERROR({live.mack.block[0, 0]})", f'"Refused: "&{simulation[0, 0]}'),
        (f"ISERROR({live.simulation.block[0, 0]})", f'"No simulation: "&{simulation[0, 0]}'),
        (f"ISERROR({selected})", f'"No selection: "&{selection[0, 0]}'),
    ]
    text = '""'
    for condition, message in reversed(reasons):
        text = f"IF({condition},{message},{text})"
    status = workings.cell("Status", Formula(text), "Status")
    look = style.TEXT.but(colour=style.RED, bold=True, valign="vcenter", size=9)
    for form in forms.values():
        form.page.lines[STATUS_ROW] = [Piece(Formula(str(status)), look)]


_OUTSIDE = (
    "Something stands outside the yellow area on a sheet with an orange tab, so the formulas give no "
    "figures. Delete it. For a larger triangle use Run, which reads all of it."
)
_NO_ADD_IN = (
    "The formulas do not find the add-in. Click Repair formulas on its ribbon. Without the add-in, "
    "fill in the yellow cells, save, and use: xl-reserving run FILE"
)
_GRIDS = (
    "Refused: the sheet Exclusions takes only 0 and 1, and the row Selected on the sheet Factors "
    "only factors such as 1.05. Run names the cell at fault."
)
_ERROR_CELL = "An input cell holds an error, such as #N/A. Mend it, or clear it."
