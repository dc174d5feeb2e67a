"""The triangle template: input cells, and live formulas that follow them."""

from collections.abc import Sequence
from typing import NamedTuple

from xl_reserving.reports.template import inputs, judgement, results, summary
from xl_reserving.reports.template.workings import Workings
from xl_reserving.reports.workbook import Block, Document
from xl_reserving.reports.workbook.cells import Constant


def triangle_template(
    functions: object, name: str, triangle: Sequence[Sequence[Constant]]
) -> Document:
    """`functions` is the module of worksheet functions, which give the formulas' stored values."""
    document = Document("triangle", "Claims reserve of one triangle", functions)
    forms = {
        tab.name: document.form(
            tab.name, tab.title, tab.subtitle, landscape=tab.landscape, width=tab.width
        )
        for tab in _TABS
    }
    given = inputs.write_inputs(forms, name, triangle)
    workings = Workings(document, forms["Workings"], given)
    judgement.write_factors(forms["Factors"], forms["Exclusions"], workings)
    # Of the workings, only the options are worth paper.
    workings.form.page.print_area = Block("Workings", 0, 0, workings.form.row, 8)
    live = results.write_results(forms, workings)
    checks = summary.write_checks(forms["Checks"], workings)
    summary.write_summary(forms["Summary"], workings, live, name)
    summary.write_status(forms, workings, live, checks)
    document.stamp(_HELP)
    return document


class _Tab(NamedTuple):
    name: str
    title: str
    subtitle: str
    width: int
    landscape: bool = False


_TABS = [
    _Tab(
        "Summary",
        "Claims reserve",
        "Begin on the sheet Triangle. Yellow cells are for input, and so are the sheets with an"
        " orange tab.",
        86,
    ),
    _Tab(
        "Triangle",
        "The triangle",
        "Delete the example, and paste your triangle's values at the first yellow cell, with or"
        " without labels. It may have up to 40 origins and 40 columns.",
        80,
        landscape=True,
    ),
    _Tab(
        "Paid",
        "The paid triangle",
        "Leave this empty, unless the sheet Triangle holds incurred amounts. The reserve is "
        "then ultimate less paid.",
        80,
        landscape=True,
    ),
    _Tab(
        "Options", "Options", "A blank takes the default. Every formula, and Run, heeds these.", 96
    ),
    _Tab(
        "Factors",
        "Development factors",
        "Compare the averages, and enter a factor under Selected to use it instead. The tail is"
        " on the sheet Options.",
        74,
        landscape=True,
    ),
    _Tab(
        "Exclusions",
        "Link ratios in use",
        "1 keeps a link ratio, and 0 excludes it. A step's highest ratio is shaded orange and "
        "its lowest blue.",
        74,
        landscape=True,
    ),
    _Tab(
        "Reserves", "Chain-ladder reserves", "With the exclusions, selected factors and tail.", 84
    ),
    _Tab(
        "Mack",
        "Mack's standard error",
        "Over the whole run-off. The origins' errors do not add up.",
        84,
    ),
    _Tab(
        "One year",
        "The one-year error",
        "Of next year's claims development result, after Merz and Wüthrich. MSEP is its square.",
        96,
    ),
    _Tab(
        "Quantiles",
        "Simulated quantiles",
        "Ultimate: all outstanding payments. One-year: next year's payments plus the reserve at"
        " its end. Risk capital is the quantile less the reserve. The option method chooses whose.",
        78,
        landscape=True,
    ),
    _Tab(
        "Cash flows", "Expected payments", "By the chain ladder; undiscounted, with any tail.", 110
    ),
    _Tab(
        "Priors",
        "Volumes and prior ultimates",
        "Optional. Paste the origins with their values. Cape Cod and the additive method need a"
        " volume, such as premium. Bornhuetter-Ferguson needs a prior ultimate, or a volume and"
        " the option loss_ratio.",
        110,
    ),
    _Tab(
        "Methods",
        "The methods compared",
        "Grossing-up, marginal sum, Poisson and multinomial are other roads to the chain "
        "ladder, so their agreement with it is no evidence.",
        88,
        landscape=True,
    ),
    _Tab(
        "Weights",
        "Weights of the methods",
        "Optional. Enter an origin, and weights that sum to 100% or a manual ultimate. Other "
        "origins take the chain ladder. Any method can be chosen in a header.",
        84,
    ),
    _Tab("Selection", "The selection by origin", "From the sheet Weights.", 96, landscape=True),
    _Tab(
        "Diagnostics",
        "Does the model fit?",
        "A score beyond ±2 marks an origin or diagonal that the chain ladder does not fit. "
        "Run adds the plots of all residuals, and the influence of each link ratio.",
        64,
    ),
    _Tab(
        "Checks",
        "Checks",
        "How the input was read, every warning, and the reason for any refusal.",
        96,
        landscape=True,
    ),
    _Tab(
        "Workings",
        "Workings",
        "What the other sheets' formulas and charts draw on. #N/A marks a point that a chart "
        "leaves out.",
        96,
    ),
]

_HELP = [
    ("Formulas", "They need the xl-reserving add-in for Excel, or its extension for LibreOffice."),
    ("Without the add-in", "Fill in the yellow cells, save, and use: xl-reserving run FILE"),
    ("Example", "Triangle A of Kraus and Diers, with origins relabelled as 2016 to 2025."),
]
