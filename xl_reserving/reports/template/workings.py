"""The sheet Workings: the options in use, and the points of the charts."""

from xl_reserving.reports.template.inputs import Inputs
from xl_reserving.reports.workbook import Block, Call, Document, Form, Formula
from xl_reserving.reports.workbook.cells import literal
from xl_reserving.reports.workbook.scratch import Scratch

_BEYOND = 1000
"""Rows and columns that are watched for input pasted past its area."""


class Workings(Scratch):
    def __init__(self, document: Document, form: Form, given: Inputs) -> None:
        super().__init__(document, form)
        self.given = given
        grids = given.triangle, given.paid, given.exclusions
        lists = given.options, given.volume, given.prior, given.weights
        watched = [(area, _BEYOND) for area in grids] + [(area, area.width) for area in lists]
        outside = "+".join(
            f"COUNTA({Block(area.sheet, area.top, area.left, _BEYOND, width)})-COUNTA({area})"
            for area, width in watched
        )
        self.outside = self.cell("Cells outside the areas", Formula(outside, 0.0), "Cells_Outside")
        grid = given.exclusions
        others = Formula(f"COUNTA({grid})-COUNTIF({grid},0)-COUNTIF({grid},1)", 0.0)
        stray = self.cell("Exclusions not 0 or 1", others)
        # Every formula takes these options. So none gives a figure for input that is cut off,
        # or where CL_OPTIONS could take a stray entry in the grid for a label.
        judged = Call("CL_OPTIONS", given.options, given.exclusions, given.selected)
        text = form.evaluate(judged)[0][0] or ""
        formula = Formula(f"IF({self.outside}+{stray}>0,#VALUE!,{judged})", text)
        self.options = self.cell("Options in use", formula, "Options_In_Use")
        # Named even when it is the default, or the simulation would refuse the sheet Priors.
        named = "method=chain_ladder; "
        self.simulated = self.cell(
            "To simulate", Formula(f"{literal(named)}&{self.options}", f"{named}{text}")
        )
        self._variations: dict[str, Block] = {}

    @property
    def beside_triangle(self) -> tuple[Block, Block, Block]:
        """The ranges that a SIM_ function takes after its options."""
        return self.given.paid, self.given.volume, self.given.prior

    def varied(self, label: str, changes: str, base: Block | None = None) -> Block:
        """The options in use, or those in `base`, with some overridden."""
        if changes not in self._variations:
            base = base or self.options
            text = f"{self.values(base)[0]}; {changes}"
            formula = Formula(f"{base}&{literal(f'; {changes}')}", text)
            self._variations[changes] = self.cell(label, formula)
        return self._variations[changes]

    def horizon(self, horizon: str) -> Block:
        return self.varied(f"Horizon {horizon}", f"horizon={horizon}; bins=", self.simulated)
