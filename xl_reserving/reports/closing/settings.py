"""The rows of a closing template's settings, with their defaults and explanations."""

from collections.abc import Sequence
from typing import NamedTuple, get_args

from xl_reserving.engine.closing.flows import Loadings
from xl_reserving.engine.closing.rules import Centring, MarginCapital, MarginRunoff, Rules
from xl_reserving.engine.closing.segment import Amounts
from xl_reserving.engine.simulation.dependence import Copula, Family
from xl_reserving.engine.simulation.settings import DEFAULT_PATHS, Model, Process
from xl_reserving.engine.valuation.curve import PaymentTiming
from xl_reserving.engine.valuation.measures import RiskAdjustment, Technique
from xl_reserving.engine.valuation.standard_formula import MULTIPLE, SEGMENTS
from xl_reserving.reports.workbook.cells import Constant

PERCENT, AMOUNT, TEXT = "0.0##%", "#,##0.00", "@"
_NUMBERS = [str(place + 1) for place in range(len(SEGMENTS))]


class Row(NamedTuple):
    """Its label is its option's name, with spaces and capitals."""

    label: str
    default: Constant
    help: str
    number: str = "General"
    choices: Sequence[str] = ()


def _choice(label: str, words: object, help: str) -> Row:
    return Row(label, get_args(words)[0], help, choices=get_args(words))


def key_of(label: object) -> str:
    return "_".join(str(label).lower().split())


CLOSING = (
    Row("Company", None, "For the titles of the results.", TEXT),
    Row("Unit", None, "Such as EUR thousands. All segments are in one currency and unit.", TEXT),
    Row("Valuation", None, "The year, or a month's end such as 2025-06-30."),
    Row("Last closing", None, "Filled in by Roll forward. It ties this workbook to the sheet Last year.", TEXT),
    Row("Ledger tolerance", Rules.ledger_tolerance, "How far a triangle may be from a ledger total.", PERCENT),
    Row("Solvency curve", "Solvency II", "A header on the sheet Curves. The bridge uses this curve too.", TEXT),
    Row("SST curve", "SST", "A header on the sheet Curves; it may be the same.", TEXT),
    Row("IFRS17 curve", "IFRS 17", "A header on the sheet Curves; it may be the same.", TEXT),
    _choice("Timing", PaymentTiming, "When in each year the payments fall."),
    Row("Paths", float(DEFAULT_PATHS), "Large claims have their own number, in a segment's judgement.", "#,##0"),
    Row("Seed", 1.0, "The same seed gives the same figures."),
    _choice("Model", Model, "Of the attritional claims. A segment's judgement may name another."),
    _choice("Process", Process, "The distribution of each future amount."),
    _choice("Centring", Centring, "On the selected reserve: shift keeps the SD, scale keeps the CV."),
    _choice("Copula", Family, "Under t, the segments' bad years come together more often."),
    Row("Degrees of freedom", Copula.degrees_of_freedom, "Of the t copula."),
    Row("Default correlation", 0.25, "For the pairs that the sheet Correlations leaves blank.", PERCENT),
    Row("VaR level", Rules.var_level, "Solvency II's value at risk, over one year.", PERCENT),
    Row("SCR multiple", MULTIPLE, "The standard formula's capital is this times sigma times volume."),
    Row("Cost of capital", Rules.cost_of_capital.rate, "EU: 6%; 4.75% from 30 January 2027. UK: 4%.", PERCENT),
    Row("Taper", Rules.cost_of_capital.taper, "The risk margin's lambda. EU: 96% from 30 January 2027.", PERCENT),
    Row("Taper floor", Rules.cost_of_capital.floor, "A year's least weight. EU: 50% from 30 January 2027.", PERCENT),
    _choice("Margin capital", MarginCapital, "The capital that the risk margin rests on."),
    _choice("Margin runoff", MarginRunoff, "It runs off with the net best estimate, or the one-year error."),
    Row("ES level", Rules.es_level, "The Swiss Solvency Test's expected shortfall, over one year.", PERCENT),
    _choice("RA technique", Technique, "Of the IFRS 17 risk adjustment."),
    Row("RA level", RiskAdjustment.level, "For the techniques quantile and tvar.", PERCENT),
    Row("RA cost of capital", RiskAdjustment.cost_of_capital, "For the technique cost_of_capital.", PERCENT),
)  # fmt: skip

SEGMENT = (
    Row("Solvency segment", None, "1 to 12, as on the sheet Standard formula.", choices=_NUMBERS),
    _choice("Base triangle", Amounts, "For the risk, and for origins that name none."),
    Row("Handling rate", Loadings.handling_rate, "Claims handling costs, as a share of gross payments.", PERCENT),
    Row("Default probability", Loadings.default_probability, "Of the reinsurers, in a year.", PERCENT),
    Row("Recovery rate", Loadings.recovery_rate, "Still collected after a default.", PERCENT),
    Row("USP credibility", None, "Blank is the regulation's, by the triangle's length.", PERCENT),
    Row("Ledger paid", None, "Gross, to date, on the triangle's origins.", AMOUNT),
    Row("Ledger payments", None, "Gross, in the last twelve months.", AMOUNT),
    Row("Ledger case reserves", None, "Gross, at the valuation date.", AMOUNT),
    Row("Booked gross", None, "The reserve in the accounts, with handling costs.", AMOUNT),
    Row("Booked net", None, "The same, after reinsurance.", AMOUNT),
    Row("Former name", None, "Only if the segment was renamed since last year.", TEXT),
    Row("Restatement", None, "Only if last year's triangles have changed: the reason.", TEXT),
)  # fmt: skip
