"""The template's sheets of results. Totals stand on top, in cells of their own."""

from collections.abc import Mapping
from typing import NamedTuple, cast

from xl_reserving.engine.methods.one_triangle.methods import METHODS
from xl_reserving.layouts.triangle import ROOM
from xl_reserving.reports.table import TOTAL, Kind
from xl_reserving.reports.template.workings import Workings
from xl_reserving.reports.workbook import (
    Call,
    Chart,
    Figure,
    Form,
    Formula,
    Placed,
    Series,
    style,
)
from xl_reserving.reports.workbook.cells import NOT_AVAILABLE, Constant, literal
from xl_reserving.reports.workbook.scratch import numbered

_ORIGINS = ROOM + 1  # And the total.
_YEARS = ROOM + 50  # A tail curve is paid within fifty years.
_METHOD_ROWS = 4 * len(METHODS)  # In an array, a remark goes on in a new row after 255 letters.
_LEVELS = (0.5, 0.75, 0.9, 0.95, 0.99, 0.995)
_BY_ORIGIN: list[Kind] = ["text", "amount", "percent", "amount", "amount"]


class Live(NamedTuple):
    """What the front page draws on."""

    mack: Placed
    cash_flows: Placed
    simulation: Placed
    capital: Figure
    selected: Call


def write_results(forms: Mapping[str, Form], workings: Workings) -> Live:
    given, options = workings.given, workings.options
    triangle, paid = given.triangle, given.paid
    reserve = Figure("Reserve", Call("CL_RESERVE", triangle, None, options, paid))
    mack = Figure("Mack standard error", Call("MACK_SE", triangle, None, options))

    def table(sheet: str, function: str, kinds: list[Kind], rows: int, name: str) -> Placed:
        form = forms[sheet]
        placed = form.live_table(Call(function, triangle, options, paid), kinds, rows, name=name)
        form.freeze(placed.block)
        form.print_down_to(placed.block)
        return placed

    forms["Reserves"].figures(
        Figure("Ultimate", Call("CL_ULTIMATE", triangle, None, options)), reserve
    )
    table("Reserves", "CL_TABLE", [*_BY_ORIGIN, "amount", "amount", "amount"], _ORIGINS, "Reserves")
    forms["Mack"].figures(reserve, mack)
    kinds: list[Kind] = [
        "text",
        "amount",
        "amount",
        "amount",
        "amount",
        "percent",
        "amount",
        "amount",
    ]
    errors = table("Mack", "MACK_TABLE", kinds, _ORIGINS, "Mack")
    forms["One year"].figures(
        reserve, Figure("One-year standard error", Call("CDR_SE", triangle, None, options))
    )
    kinds = ["text", "amount", "amount", "percent", "amount", "percent", "amount"]
    table("One year", "CDR_TABLE", kinds, _ORIGINS, "One_Year")
    forms["Cash flows"].figures(reserve._replace(label="Total"))
    flows = table("Cash flows", "CL_CASHFLOW", ["text", "amount"], _YEARS, "Cash_Flows")

    simulation, capital = _write_quantiles(forms["Quantiles"], workings)
    _write_methods(forms["Methods"], workings)
    selected = _write_selection(forms["Selection"], workings, reserve)
    _write_diagnostics(forms["Diagnostics"], workings)
    return Live(errors, flows, simulation, capital, selected)


def _write_quantiles(form: Form, workings: Workings) -> tuple[Placed, Figure]:
    """Returns the table by origin, and the one-year risk capital at the level of the options."""
    triangle, further = workings.given.triangle, workings.beside_triangle
    form.heading("The total")
    block = form.take(len(_LEVELS) + 1, 7, "Quantiles")
    placed = form.live_table(
        Call("SIM_TABLE", triangle, workings.simulated, *further),
        ["text", "amount", "amount", "amount", "percent", "percent", "amount"],
        _ORIGINS,
        "By origin",
        "On the horizon and at the level of the sheet Options. The errors are the Monte Carlo errors.",
        columns=14,
        name="Simulation",
    )
    form.print_down_to(placed.block)
    amount = workings.values(placed["Reserve"])[workings.values(placed["Origin"]).index(TOTAL)]
    total = f"INDEX({placed['Reserve']},MAX(COUNT({placed['Reserve']}),1))"
    reserve = workings.cell("Reserve", Formula(total, amount), "Reserve")

    def less_reserve(text: str, value: Constant) -> Formula:
        return Formula(f"{text}-{reserve}", cast(float, value) - cast(float, amount))

    look = style.BODY.but(number=form.number("amount", ()), align="right", indent=1, shrink=True)
    form.header(block[0, 0], "Level", "left")
    for row, level in enumerate(_LEVELS, block.top + 1):
        form.put(row, block.left, level, look.but(number="0.0#%", align="left"))
    for left, name, horizon in [(1, "Ultimate", "ultimate"), (4, "One-year", "one_year")]:
        for place, header in enumerate(["quantile", "TVaR", "risk capital"]):
            form.header(block[0, left + place], f"{name} {header}", "right")
        for row in range(1, block.height):
            arguments = triangle, block[row, 0], None, workings.horizon(horizon), *further
            cell = block[row, left]
            form.put(cell.top, cell.left, Call("SIM_QUANTILE", *arguments), look)
            form.put(cell.top, cell.left + 1, Call("SIM_TVAR", *arguments), look)
            capital = less_reserve(cell.relative(), workings.values(cell)[0])
            form.put(cell.top, cell.left + 2, capital, look)
    form.decimals_if_small(block[1:, 1:])

    level_cell = placed["Level"][0, 0]
    quantile = Call(
        "SIM_QUANTILE", triangle, level_cell, None, workings.horizon("one_year"), *further
    )
    capital = less_reserve(str(quantile), form.evaluate(quantile)[0][0])
    words = "% quantile less reserve"
    shown = f"{100 * cast(float, workings.values(level_cell)[0]):g}{words}"
    other = f'ISNUMBER(SEARCH("method=",{workings.options}))'
    note = Formula(
        f'ROUND(100*{level_cell},6)&"{words}"&IF({other},", by the option method","")', shown
    )
    return placed, Figure("One-year risk capital", capital, note=note)


def _write_methods(form: Form, workings: Workings) -> None:
    given = workings.given
    arguments = given.triangle, workings.options, given.volume, given.prior
    above = form.charts(height=340)
    kinds: list[Kind] = [
        "text",
        "amount",
        "amount",
        "percent",
        "amount",
        "amount",
        "amount",
        "amount",
        "text",
    ]
    placed = form.live_table(
        Call("METHOD_COMPARE", *arguments, None, given.paid), kinds, _METHOD_ROWS, name="Methods"
    )
    form.wrap(placed["Remark"], 640)
    form.print_down_to(placed.block)
    labels, amounts = placed["Method"], placed["Reserve"]
    names, reserves = [], []
    for name, amount in zip(workings.values(labels), workings.values(amounts), strict=True):
        if isinstance(name, str):
            own = f"EXACT({labels},{literal(name)})"
            text = f"IF(SUMPRODUCT({own}*ISNUMBER({amounts})),SUMPRODUCT(--{own},{amounts}),NA())"
            names.append(Formula(literal(name), name))
            reserves.append(Formula(text, NOT_AVAILABLE if amount is None else amount))
    # A last bar of zero keeps the axis from cutting the others off.
    x, y = workings.points(
        "Reserve by method",
        [
            ("Method", "text", [*names, Formula('""')]),
            ("Reserve", "amount", [*reserves, Formula("0", 0.0)]),
        ],
    )
    above.append(
        Chart(
            "Reserve by method",
            [Series("Reserve", x, y)],
            "bars",
            y_format=style.ANY_SIZE,
            gap=45,
        )
    )


def _write_selection(form: Form, workings: Workings, reserve: Figure) -> Call:
    given, options = workings.given, workings.options
    further = given.volume, given.prior, None, given.paid
    total = Call("SELECT_RESERVE", given.triangle, given.weights, None, options, *further)
    form.figures(Figure("Selected reserve", total), reserve._replace(label="Chain-ladder reserve"))
    placed = form.live_table(
        Call("SELECT_TABLE", given.triangle, given.weights, options, *further),
        [*_BY_ORIGIN, "text", "amount", "amount", "amount"],
        _ORIGINS,
        name="Selection",
    )
    form.widen(placed["Basis"].left, 300)
    form.freeze(placed.block)
    form.print_down_to(placed.block)
    return total


def _write_diagnostics(form: Form, workings: Workings) -> None:
    given, options = workings.given, workings.options
    above = form.charts(height=240)
    kinds: list[Kind] = [
        "text",
        "number",
        "number",
        "number",
        "number",
        "percent",
        "percent",
        "text",
    ]
    tests = form.live_table(
        Call("DIAG_TESTS", given.triangle, options),
        kinds,
        2,
        "Mack's tests",
        "The chain ladder assumes neither calendar effects nor correlated factors.",
        name="Tests",
    )
    form.wrap(tests["Finding"], 200)
    backtest = form.live_table(
        Call("DIAG_BACKTEST", given.triangle, options, given.volume, given.prior),
        ["text", "count", "amount", "amount", "percent", "percent", "text"],
        _METHOD_ROWS,
        "Back-test",
        "The last diagonals are removed, and each method predicts them. It needs four diagonals. "
        "Miss is the sum of the absolute misses, as a share of what happened.",
        name="Backtest",
    )
    form.wrap(backtest["Remark"], 280, lines=3)
    form.print_down_to(backtest.block)
    for by, title in [("origin", "origin"), ("calendar", "diagonal")]:
        groups = workings.form.live_table(
            Call("DIAG_RESIDUALS_BY", given.triangle, by, options),
            ["text", "count", "number", "number", "number"],
            2 * ROOM if by == "calendar" else ROOM,
            f"Residuals by {title}",
        )
        scores = groups["Score"]
        places, numbers = numbered(scores, workings.values(scores))
        x, y = workings.points(
            f"Their chart by {title}", [("Place", "count", places), ("Score", "number", numbers)]
        )
        series = [Series("Score", x, y, markers=True)]
        above.append(
            Chart(
                f"Residuals by {title}",
                series,
                "curves",
                f"From the first {title} on",
                "Score",
                y_format="0.0",
            )
        )
