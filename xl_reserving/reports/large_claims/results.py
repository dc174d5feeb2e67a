"""The results workbook of large claims and an event."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from xl_reserving.reports.large_claims.estimates import SCOPE
from xl_reserving.reports.table import Column, Table, Value
from xl_reserving.reports.workbook import Block, Chart, Document, Figure, Series, Sheet, style
from xl_reserving.reports.workbook.cells import Constant, Placed
from xl_reserving.reports.workbook.sheet import LEFT, Piece

_MOST_INPUT_ROWS = 100_000
_PRINTED_CLAIMS, _PRINTED_YEARS = 35, 50  # A page of each.
_PRINTED_INPUT = 101, 20  # Rows and columns.
_ERRORS = "An error is a Monte Carlo standard error."


@dataclass
class Review:
    """All that the workbook shows. A table that could not be made is absent, and a warning says why."""

    name: str
    tables: dict[str, Table] = field(default_factory=dict)
    scope: str = ""
    """The valuation year, and whether late claims are in."""
    basis: str = "net"
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    given: Mapping[str, Sequence[Sequence[Constant]]] = field(default_factory=dict)
    stamp: Sequence[tuple[str, str]] = ()

    @property
    def measure(self) -> str:
        return f"{self.basis}, at {100 * self.total('risk', 'Level'):.6g}%"

    def total(self, table: str, header: str) -> float:
        return float(self.tables[table][header].values[-1] or 0)


def summary_table(review: Review) -> Table:
    rows: list[tuple[str, Value]] = []
    if "origins" in review.tables:
        rows += [(basis, review.total("origins", basis)) for basis in ("Gross", "Ceded", "Net")]
        rows.append(("Monte Carlo error of ceded", review.total("origins", "Ceded error")))
        for horizon in ("Ultimate", "One-year"):
            capital = f"{horizon} risk capital"
            rows.append((f"{capital}, {review.measure}", review.total("risk", capital)))
    if "combined" in review.tables:
        rows.append(
            (
                f"With attritional claims, {review.basis}",
                review.total("combined", review.basis.capitalize()),
            )
        )
    if "policies" in review.tables:
        rows.append(("Event: expected insured loss", review.total("policies", "Insured")))
    labels, values = zip(*rows, strict=True)
    return Table([Column(review.scope or "One event", labels, "text"), Column("Amount", values)])


def results_workbook(review: Review) -> Document:
    document = Document("results", f"Large claims: {review.name}")
    summary = document.sheet("Summary", review.name, review.scope, width=96)
    book = _Book(document, review)
    if "origins" in review.tables:
        book.summary(summary)
        book.best_estimates(summary)
        book.risk()
        book.combined()
        book.diagnostics()
        book.prices()
    else:
        summary.table(summary_table(review))
    book.event()
    checks = document.sheet("Checks", "Checks", review.scope)
    checks.heading("Warnings")
    checks.bullets(review.warnings or ["Nothing to report."])
    if review.notes:
        checks.heading("How the input was read and modelled")
        checks.bullets(review.notes)
    _inputs(document, review)
    document.stamp(review.stamp)
    return document


@dataclass
class _Book:
    document: Document
    review: Review

    def sheet(self, name: str, title: str, note: str = "", landscape: bool = True) -> Sheet:
        return self.document.sheet(name, title, f"{self.review.scope}. {note}", landscape=landscape)

    def place(self, sheet: Sheet, key: str, heading: str = "", note: str = "") -> Placed:
        """Each sheet's subtitle states the scope, so its column is left out."""
        table = Table(
            [column for column in self.review.tables[key].columns if column.header != SCOPE]
        )
        placed = sheet.table(table, heading, note, name=f"Result_{key}")
        if not heading:
            sheet.freeze(placed.block)
        return placed

    def long_table(self, key: str, name: str, title: str, note: str, printed: int) -> Placed:
        """On a sheet of its own, of which one page is printed."""
        table = self.review.tables[key]
        cut = len(table.columns[0].values) > printed
        note += f" Only the first {printed} rows are printed." * cut
        sheet = self.sheet(name, title, note, landscape=len(table.columns) > 10)
        placed = self.place(sheet, key)
        if cut:
            _print_page(sheet, placed.block[: 1 + printed, :])
        return placed

    def summary(self, sheet: Sheet) -> None:
        review, total = self.review, self.review.total
        sheet.page.one_page = True
        sheet.column_width = 57  # Twelve columns, which four tiles share evenly.
        error = total("origins", "Ceded error")
        sheet.figures(
            Figure("Gross best estimate", total("origins", "Gross"), note="Undiscounted"),
            Figure(
                "Ceded",
                total("origins", "Ceded"),
                note=f"Monte Carlo error {style.as_text(error, sheet.number('amount', [error]))}",
            ),
            Figure("Net best estimate", total("origins", "Net"), note="Gross less ceded"),
            Figure(
                "One-year risk capital",
                total("risk", "One-year risk capital"),
                note=review.measure.capitalize(),
            ),
        )
        for warning in review.warnings[:3]:
            sheet.alert(warning)
        if len(review.warnings) > 3:
            sheet.alert(f"The sheet Checks has all {len(review.warnings)} warnings.")
        sheet.heading(
            "Other views of ceded",
            "A treaty applied to a mean or a case reserve misses what the spread of a claim's cost recovers.",
        )
        amount = style.BODY.but(
            number=sheet.number("amount", [total("origins", "Ceded")]), align="right", indent=1
        )
        for label, value in self._views():
            sheet.line(Piece(label, style.LABEL, 0.75), Piece(value, amount, 0.25))
        sheet.skip(12)

    def best_estimates(self, summary: Sheet) -> None:
        """Their sheets, and their charts on the summary."""
        origins = self.place(
            self.sheet(
                "Origins",
                "By origin",
                f"Undiscounted. The two shortcuts are for the known claims. {_ERRORS}",
            ),
            "origins",
        )
        note = f"Undiscounted, the dearest known claims first. {_ERRORS}"
        self.long_table("claims", "Claims", "By claim", note, _PRINTED_CLAIMS)
        if "layers" in self.review.tables:
            self.place(self.sheet("Layers", "By layer", _ERRORS), "layers")
        flows = self.long_table("flows", "Cash flows", "Expected payments", _ERRORS, _PRINTED_YEARS)
        for title, placed, x in (
            ("by origin", origins, "Origin"),
            ("by calendar year", flows, "Year"),
        ):
            rows = slice(0, 40)
            series = [
                Series(basis, placed[x][rows, 0], placed[basis][rows, 0])
                for basis in ("Net", "Ceded")
            ]
            cut = ", the first 40" * (placed.body.height > 40)
            step = -(-min(placed.body.height, 40) // 12)
            summary.charts(
                Chart(f"Expected payments {title}{cut}", series, "stacked", x_step=step), height=250
            )

    def _views(self) -> list[tuple[str, Value]]:
        total, changes = self.review.total, self.review.tables.get("sensitivity")
        known = total("origins", "Ceded") - total("origins", "Late ceded")
        views: list[tuple[str, Value]] = [
            ("Known claims: best estimate", known),
            ("Known claims: the treaties on each claim's mean", total("origins", "Ceded on mean")),
            (
                "Known claims: the ceded share of each case reserve",
                total("origins", "Ceded by ratio"),
            ),
        ]
        if changes is not None and str(changes["Change"].values[-1]).startswith("persistence"):
            views.append(
                (f"All claims, with {changes['Change'].values[-1]}", total("sensitivity", "Ceded"))
            )
        return views

    def risk(self) -> None:
        basis = self.review.basis
        sheet = self.sheet(
            "Risk",
            "Quantiles",
            f"One-year: next year's payments plus the closing reserve. {_ERRORS}",
        )
        charts = sheet.charts(height=250)
        self.place(sheet, "quantiles", "The total")
        by_origin = self.place(
            sheet,
            "risk",
            f"By origin, {basis}",
            "Risk capital is the quantile less the best estimate.",
        )
        _print_page(sheet, by_origin.block)  # What follows are the charts' points.
        bins = self.place(sheet, "histogram", f"Histogram of the total, {basis}")
        runs = self.place(
            sheet,
            "convergence",
            "Convergence",
            "Plain means of the first paths, and their ratios to the best estimates.",
        )
        shares = [Series("Share of the paths", bins["Amount"], bins["Share"], style.BLUE)]
        charts.append(
            Chart(f"Distribution of the total, {basis}", shares, y_format="0%", x_step=12, gap=10)
        )
        ratios = [Series(name, runs["Paths"], runs[f"{name} ratio"]) for name in ("Gross", "Ceded")]
        charts.append(
            Chart(
                "Mean over best estimate",
                ratios,
                "curves",
                "Paths",
                y_format="0.0%",
                x_range=(10, None),
                log_x=True,
            )
        )

    def combined(self) -> None:
        if "attritional" in self.review.tables:
            sheet = self.sheet(
                "With attritional",
                "Large and attritional claims",
                "Of the treaties, only the quota share reaches attritional claims.",
            )
            if "combined" in self.review.tables:
                self.place(sheet, "combined", f"Their sum, {self.review.basis}", _ERRORS)
            self.place(sheet, "attritional", "The attritional triangle", "Cumulative payments.")

    def diagnostics(self) -> None:
        tables = self.review.tables
        sheet = self.sheet(
            "Sensitivity",
            "Sensitivities",
            "One choice changed in each row, with at most 2,000 paths.",
            False,
        )
        sheet.page.one_page = True
        if "sensitivity" in tables:
            changes = self.place(sheet, "sensitivity")
            series = [
                Series(b, changes["Change"][1:, 0], changes[f"{b} change"][1:, 0])
                for b in ("Gross", "Ceded")
            ]
            sheet.charts(
                Chart("Change in the best estimate", series, "bars", y_format="0%"), height=420
            )
        sheet = self.sheet("Diagnostics", "Does the model fit?", landscape=False)
        self.place(
            sheet,
            "independence",
            "Independence",
            "Rank tests within the pools. A p-value below 1% counts as a finding.",
        )
        if "late" in tables:
            self.place(sheet, "late", "Late large claims")
        if "backtest" in tables:
            note = "The gross paid since earlier year-ends. A deviation beyond 2 is hardly chance."
            self.place(
                self.sheet("Back-test", "The model at earlier year-ends", note, False), "backtest"
            )
        self.place(
            self.sheet(
                "Pools",
                "The pools",
                "At the valuation year's prices; in the tail, at its first year's level.",
            ),
            "pools",
        )
        if "thresholds" in tables:
            sheet = self.sheet("Threshold", "Mean-excess and Hill plots", landscape=False)
            charts = sheet.charts(height=250)
            plots = self.place(sheet, "thresholds", "Claims above each threshold")
            for name in ("Mean excess", "Hill index"):
                charts.append(
                    Chart(
                        name,
                        [Series(name, plots["Threshold"], plots[name], markers=True)],
                        "curves",
                        "Threshold",
                    )
                )
            sheet.page.widths |= dict.fromkeys(range(1, 6), 170)

    def prices(self) -> None:
        if "prices" in self.review.tables:
            sheet = self.sheet(
                "Prices",
                "Next year's layers",
                "Undiscounted. The premium is the price less the expected reinstatement premiums.",
            )
            placed = self.place(sheet, "prices")
            others = [
                k
                for k, name in enumerate(self.review.tables["prices"]["Layer"].values)
                if str(name).startswith("At priority")
            ]
            if len(others) > 1:
                x, y = (placed[header][others[0] :, 0] for header in ("Priority", "Price"))
                sheet.charts(
                    Chart(
                        "The lowest layer's price by priority",
                        [Series("Price", x, y, markers=True)],
                        "curves",
                        "Priority",
                    )
                )

    def event(self) -> None:
        if "policies" in self.review.tables:
            sheet = self.document.sheet(
                "Event", "One event", "It is no part of the large claims' figures.", landscape=True
            )
            placed = self.place(sheet, "estimates", "The estimates side by side")
            series = Series("Insured", placed["Estimate"], placed["Insured"], errors=placed["SD"])
            sheet.charts(Chart("Insured loss, ± one standard deviation", [series]), height=220)
            self.place(sheet, "policies", "By policy")


def _print_page(sheet: Sheet, last: Block) -> None:
    sheet.page.print_area = Block(sheet.name, 0, 0, last.top + last.height, last.left + last.width)
    sheet.page.one_page = True


def _inputs(document: Document, review: Review) -> None:
    """The longest table comes last."""
    most_rows, most_columns = _PRINTED_INPUT
    given = sorted(review.given.items(), key=lambda item: len(item[1]))
    large = [n for n, rows in given if len(rows) > most_rows or len(rows[0]) > most_columns]
    unprinted = f" Too large to print: {', '.join(large).replace('_', ' ')}." * bool(large)
    sheet = document.sheet(
        "Input", "Input", f"The tables as they were given.{unprinted}", landscape=True
    )
    width = 11  # The subtitle's.
    for name, rows in sorted(given, key=lambda item: item[0] in large):
        if name not in large:
            width = max(width, len(rows[0]))
        elif name == large[0]:
            sheet.page.print_area = Block(sheet.name, 0, 0, sheet.row, LEFT + width)
        sheet.heading(name.replace("_", " "))
        if len(rows) > _MOST_INPUT_ROWS:
            sheet.note(
                f"Its {len(rows)} rows are too many to repeat. The sheet About has their hash."
            )
            continue
        block = sheet.take(len(rows), len(rows[0]), f"Input_{name}")
        for row, column in block.places():
            if (value := rows[row - block.top][column - block.left]) is not None:
                sheet.put(row, column, value, style.PLAIN, fit=row == block.top)
