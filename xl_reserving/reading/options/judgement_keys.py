"""Judgement on a triangle."""

from typing import get_args

from xl_reserving.engine.methods import tail
from xl_reserving.engine.methods.judgement import Average, Curve, Drop, SigmaRule
from xl_reserving.reading.options import keys
from xl_reserving.reading.options.keys import BadValue, Key

MOST_STEPS = 1000
FACTOR_BOUNDS = (0.001, 10_000.0)


def _step(text: str) -> int:
    return keys.read_whole(text, 1, MOST_STEPS)


def _pair(text: str, example: str) -> tuple[str, str]:
    left, colon, right = text.rstrip(",").rpartition(":")
    if not (left and colon and right) or (left.count(":") and left.replace(":", "").isdigit()):
        raise BadValue(
            f"'{text}' is not of the form {example}. Separate the items by spaces. Excel turns an "
            f"entry such as {example} into a time, so format the cell as text before you type it."
        )
    return left, right


def _link(text: str) -> tuple[str, int, bool]:
    """The origin, the step, and whether any later steps are meant too."""
    origin, step = _pair(text, "1982:1")
    if step == "*":
        return origin, 1, True
    return origin, _step(step.removesuffix("+")), step.endswith("+")


def _selection(text: str) -> tuple[int, float]:
    step, factor = _pair(text, "7:1.012")
    value = keys.read_number(factor, *FACTOR_BOUNDS)
    if factor.endswith("%") and value < 0.5:
        raise BadValue(
            f"'{text}' would take the amounts down to {factor} of what they are. To add {factor}, "
            f"write {step}:{1 + value:.10g}; if the fall is meant, write {step}:{value:.10g}."
        )
    return _step(step), value


def _steps(text: str) -> tuple[int, ...]:
    steps: list[int] = []
    for item in text.split():
        first, _, last = item.rstrip(",").partition("-")
        if last and _step(last) < _step(first):
            raise BadValue(f"'{item}' runs backwards.")
        steps += range(_step(first), _step(last or first) + 1)
    return tuple(steps)


def _tail(text: str) -> float | Curve:
    if text[0].isalpha():
        return keys.read_choice(text, get_args(Curve))
    try:
        return keys.read_number(text, 0.5, tail.LARGEST)
    except BadValue as reason:
        raise BadValue(f"{reason} The tail is a factor: 1.05 adds 5%.") from None


AVERAGE: Key[Average] = keys.choice(
    "average",
    get_args(Average),
    "volume",
    "How link ratios are averaged: `volume` (default), `simple` or `regression`.",
)
LAST = keys.whole("last", 1, MOST_STEPS, None, "Use only the newest *n* link ratios of each step.")
EXCLUDE = keys.items(
    "exclude",
    _link,
    "Link ratios to leave out, as `1982:1 1985:3`. `1982:*` is the whole origin, `1982:4+` any "
    "from step 4 on, and `#2:1` the first ratio of the second-oldest origin.",
)
EXCLUDE_CALENDAR = keys.items(
    "exclude_calendar",
    lambda text: text.rstrip(","),
    "Leave out the link ratios that end in these periods: `1990`, `2020Q2` or `2020-05`.",
)
DROP: Key[Drop | None] = keys.choice(
    "drop",
    get_args(Drop),
    None,
    "Drop each step's `high` or `low` ratio, or `both`. A step keeps at least one ratio, and "
    "`both` needs three.",
)
SELECT = keys.items("select", _selection, "Factors to use instead, as `7:1.012 8:1.005`.")
TAIL: Key[float | Curve] = Key(
    "tail",
    _tail,
    1.0,
    "A factor from 0.5 to 100 (default 1), or a curve: `exponential`, `inverse_power`, `weibull`.",
)
TAIL_SE = keys.number(
    "tail_se", 0, 10, None, "The tail factor's standard error. Default: extrapolated."
)
TAIL_SIGMA = keys.amount(
    "tail_sigma", 0, 1e15, None, "The tail's sigma, in Mack's sense. Default: extrapolated."
)
TAIL_FIT: Key[tuple[int, ...]] = Key(
    "tail_fit", _steps, (), "The steps that a tail curve is fitted to, as `3 4 5` or `3-9`."
)
TAIL_YEARS = keys.whole(
    "tail_years",
    1,
    tail.LONGEST_PAYOUT,
    None,
    "The years over which the tail is paid; it moves only cash flows. Default: one year for a "
    "factor, and for a curve until 99% is paid.",
)
SIGMA: Key[SigmaRule] = keys.choice(
    "sigma",
    get_args(SigmaRule),
    "mack",
    "The sigma of a step with one ratio: `mack` (default), `min3` or `loglinear`.",
)
FIRST_SHARE = keys.number(
    "first_share",
    0.0001,
    1,
    None,
    "With a short last diagonal: the share of its first column that the newest origin has reached. "
    "Default: the square of the share of time elapsed.",
)
