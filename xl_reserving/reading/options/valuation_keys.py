"""Discounting, Solvency II, the Swiss Solvency Test and IFRS 17."""

import re
from typing import get_args

from xl_reserving.engine.simulation.dependence import Family
from xl_reserving.engine.valuation import measures, standard_formula
from xl_reserving.engine.valuation.curve import PaymentTiming
from xl_reserving.engine.valuation.measures import Measure, RiskAdjustment, Technique
from xl_reserving.engine.valuation.risk_margin import REGIMES, CostOfCapital, Regime
from xl_reserving.reading.options import keys
from xl_reserving.reading.options.keys import BadValue, Key
from xl_reserving.reading.options.parsing import Options
from xl_reserving.reading.words import header_key


def read_standard_segment(text: str) -> int:
    """The place of a segment of the standard formula, from its number, its name or both."""
    number, name = re.fullmatch(r"\s*(\d{0,9})[\s.:)-]*(.*)", text, re.DOTALL).groups()  # type: ignore[union-attr]
    places = [
        place
        for place, title in enumerate(standard_formula.SEGMENTS)
        if header_key(title).startswith(header_key(name)) and int(number or place + 1) == place + 1
    ]
    if len(places) != 1:
        raise BadValue(
            f"'{text}' is not a segment of the standard formula. Give its number, from 1 (motor "
            "vehicle liability) to 12, and not that of the line of business."
        )
    return places[0]


CURVE: Key[str] = Key(
    "curve",
    str,
    "",
    "The header of the yield curve to use, such as `Euro`, where there are several.",
)
RATES: Key[str | None] = keys.choice(
    "rates",
    ("fraction", "percent"),
    None,
    "Whether a curve writes 2.5% as the `fraction` 0.025 (default) or in `percent`, as 2.5. Rates "
    "outside -5% to 20% are refused until this is given.",
)
CASHFLOW: Key[str] = Key(
    "cashflow",
    str,
    "",
    "The header of the cash flow to use, such as `Net`, where there are several.",
)
TIMING: Key[PaymentTiming] = keys.choice(
    "timing",
    get_args(PaymentTiming),
    "mid_year",
    "When a year's payments fall: `mid_year` (default), `year_end` or `year_start`.",
)
VAR_LEVEL = keys.number(
    "var_level",
    0.5,
    0.9999,
    measures.SOLVENCY_LEVEL,
    "The level of Solvency II's value at risk (default 99.5%).",
)
ES_LEVEL = keys.number(
    "es_level",
    0.5,
    0.9999,
    measures.SST_LEVEL,
    "The level of the Swiss Solvency Test's expected shortfall (default 99%).",
)
SCR_MULTIPLE = keys.number(
    "scr_multiple",
    0.1,
    10,
    standard_formula.MULTIPLE,
    "The standard formula's capital as a multiple of sigma times volume (default 3).",
)
STANDARD_SIGMA = keys.number(
    "standard_sigma",
    0,
    1,
    None,
    "The standard sigma that a specific one is weighed against. Default: the regulation's.",
)
USP_CREDIBILITY = keys.number(
    "usp_credibility",
    0,
    1,
    None,
    "The weight of the undertaking's own sigma. Default: the regulation's, for the segment and the "
    "triangle's length.",
)
REGIME: Key[Regime] = keys.choice(
    "regime",
    get_args(Regime),
    "eu",
    "The risk margin's defaults: `eu` (default; 6%), `eu_2027` (4.75%, taper 96%, floor 50%) or "
    "`uk` (4%).",
)
COST_OF_CAPITAL = keys.number(
    "cost_of_capital", 0, 0.5, None, "The risk margin's rate. Default: the regime's."
)
TAPER = keys.number(
    "taper",
    0.01,
    1,
    None,
    "The risk margin's lambda: year *t* weighs `taper` to the power *t*. Default: the regime's.",
)
TAPER_FLOOR = keys.number(
    "taper_floor",
    0,
    1,
    None,
    "The least weight of a year in the risk margin. Default: the regime's.",
)
RA_TECHNIQUE: Key[Technique] = keys.choice(
    "ra_technique",
    get_args(Technique),
    "quantile",
    "The IFRS 17 risk adjustment is a `quantile` (default) or the `tvar` of the whole run-off, less "
    "the best estimate; or the `cost_of_capital` of the one-year value at risk.",
)
RA_LEVEL = keys.number(
    "ra_level",
    0.01,
    0.9999,
    RiskAdjustment.level,
    "The level of the risk adjustment's quantile or TVaR (default 75%).",
)
RA_COST_OF_CAPITAL = keys.number(
    "ra_cost_of_capital",
    0,
    0.5,
    RiskAdjustment.cost_of_capital,
    "The rate of a risk adjustment by cost of capital (default 6%).",
)
MEASURE: Key[Measure] = keys.choice(
    "measure",
    get_args(Measure),
    "var",
    "Whether the capital is the quantile, `var` (default), or the `tvar`, less the mean. Only "
    "`RISK_TOTAL` and `RISK_TABLE` take it.",
)
COPULA: Key[Family] = keys.choice(
    "copula",
    get_args(Family),
    "gaussian",
    "How segments are joined: `gaussian` (default), or `t`, under which extremes come together.",
)
DEGREES_OF_FREEDOM = keys.number(
    "degrees_of_freedom", 1, 1000, 4.0, "Of the t copula (default 4). Fewer tie the tails more."
)
DEFAULT_CORRELATION = keys.number(
    "default_correlation",
    -1,
    1,
    0.25,
    "Between segments for which no correlation is given (default 25%).",
)


def read_cost_of_capital(options: Options) -> CostOfCapital:
    regime = REGIMES[options[REGIME]]
    rate, taper, floor = options[COST_OF_CAPITAL], options[TAPER], options[TAPER_FLOOR]
    return CostOfCapital(
        regime.rate if rate is None else rate,
        regime.taper if taper is None else taper,
        regime.floor if floor is None else floor,
    )


def read_risk_adjustment(options: Options) -> RiskAdjustment:
    return RiskAdjustment(options[RA_TECHNIQUE], options[RA_LEVEL], options[RA_COST_OF_CAPITAL])
