"""The closing: the rows of its settings blocks."""

from typing import get_args

from xl_reserving.engine.closing.rules import Centring, MarginCapital, MarginRunoff, Rules
from xl_reserving.engine.closing.segment import Amounts
from xl_reserving.reading.options import keys
from xl_reserving.reading.options.keys import Key
from xl_reserving.reading.options.valuation_keys import read_standard_segment

_MOST = 1e18

COMPANY: Key[str] = Key("company", str, "", "The name in the titles of a closing's results.")
UNIT: Key[str] = Key("unit", str, "", "What the amounts are in, such as `EUR thousands`; a label.")
LAST_CLOSING: Key[str] = Key(
    "last_closing", str, "", "Written by `roll`: the stored closing that this one follows."
)
SOLVENCY_CURVE: Key[str] = Key(
    "solvency_curve", str, "Solvency II", "The header of a closing's Solvency II yield curve."
)
SST_CURVE: Key[str] = Key("sst_curve", str, "SST", "The header of a closing's SST yield curve.")
IFRS17_CURVE: Key[str] = Key(
    "ifrs17_curve", str, "IFRS 17", "The header of a closing's IFRS 17 yield curve."
)
CENTRING: Key[Centring] = keys.choice(
    "centring",
    get_args(Centring),
    "shift",
    "How simulated paths move to the selected best estimate: `shift` (default) keeps their "
    "standard deviation, `scale` their coefficient of variation.",
)
MARGIN_CAPITAL: Key[MarginCapital] = keys.choice(
    "margin_capital",
    get_args(MarginCapital),
    "standard_formula",
    "The capital behind a closing's risk margin: `standard_formula` (default), `usp` or `simulated`.",
)
MARGIN_RUNOFF: Key[MarginRunoff] = keys.choice(
    "margin_runoff",
    get_args(MarginRunoff),
    "best_estimate",
    "That capital runs off with the net `best_estimate` (default), or with the error of the `cdr`.",
)
LEDGER_TOLERANCE = keys.number(
    "ledger_tolerance",
    0,
    0.1,
    Rules.ledger_tolerance,
    "The share by which a triangle may differ from a ledger total (default 0.01%).",
)

SOLVENCY_SEGMENT: Key[int | None] = Key(
    "solvency_segment",
    read_standard_segment,
    None,
    "A segment's place in the standard formula: a number from 1 to 12, or its name.",
)
BASE_TRIANGLE: Key[Amounts] = keys.choice(
    "base_triangle",
    get_args(Amounts),
    "paid",
    "The triangle that a segment's risk is simulated on, and its origins are reserved on unless "
    "they say otherwise: `paid` (default) or `incurred`.",
)
HANDLING_RATE = keys.number(
    "handling_rate",
    0,
    0.99,
    0.0,
    "Claims handling costs, as a share of gross payments (default 0).",
)
DEFAULT_PROBABILITY = keys.number(
    "default_probability", 0, 0.99, 0.0, "That the reinsurers default within a year (default 0)."
)
RECOVERY_RATE = keys.number(
    "recovery_rate", 0, 1, 0.5, "The share still collected after a default (default 50%)."
)
LEDGER_PAID = keys.amount(
    "ledger_paid",
    -_MOST,
    _MOST,
    None,
    "The ledger's gross payments to date on a segment's origins.",
)
LEDGER_PAYMENTS = keys.amount(
    "ledger_payments", -_MOST, _MOST, None, "The ledger's gross payments of the last twelve months."
)
LEDGER_CASE_RESERVES = keys.amount(
    "ledger_case_reserves", -_MOST, _MOST, None, "The ledger's gross case reserves."
)
BOOKED_GROSS = keys.amount(
    "booked_gross", -_MOST, _MOST, None, "The booked gross reserve, with claims handling costs."
)
BOOKED_NET = keys.amount(
    "booked_net", -_MOST, _MOST, None, "The booked net reserve, with claims handling costs."
)
FORMER_NAME: Key[str] = Key("former_name", str, "", "A renamed segment's name in the last closing.")
RESTATEMENT: Key[str] = Key(
    "restatement",
    str,
    "",
    "Why a segment's triangles differ from last year's closing. With a reason, that is a warning "
    "instead of a failed check.",
)

OF_THE_YEAR = (LEDGER_PAID, LEDGER_PAYMENTS, LEDGER_CASE_RESERVES, BOOKED_GROSS, BOOKED_NET)
"""What the accounts say, which `roll` clears."""
