"""The closing: every segment on its own, then the total."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np

from xl_reserving.engine.closing import checks, solvency
from xl_reserving.engine.closing.best_estimate import Valuation, value
from xl_reserving.engine.closing.bridge import Bridge, Development, bridge, joined, left
from xl_reserving.engine.closing.checks import Check, Status
from xl_reserving.engine.closing.flows import added
from xl_reserving.engine.closing.memory import CdrQuantiles, LastYear, Memory, Remembered, Stock
from xl_reserving.engine.closing.paths import Simulated, View, simulate_segment
from xl_reserving.engine.closing.reporting import stock_of
from xl_reserving.engine.closing.risk import VAR, Aggregate, Risks, measure
from xl_reserving.engine.closing.rules import SIDES, Rules, Side
from xl_reserving.engine.closing.segment import Segment
from xl_reserving.engine.closing.solvency import Charge, Margin
from xl_reserving.engine.core import context, runner
from xl_reserving.engine.core.arrays import Floats
from xl_reserving.engine.core.errors import ReservingError
from xl_reserving.engine.core.triangle import Month
from xl_reserving.engine.simulation.dependence import Copula
from xl_reserving.engine.simulation.settings import Settings
from xl_reserving.engine.valuation.standard_formula import SpecificParameter

T = TypeVar("T")


class Unread(NamedTuple):
    """A segment whose inputs were refused."""

    name: str
    reason: str


@dataclass(frozen=True, eq=False)
class Closing:
    valuation: Month
    segments: Sequence[Segment | Unread]
    rules: Rules
    copula: Copula
    settings: Settings
    last_year: LastYear | None = None


@dataclass(eq=False)
class Closed:
    """One segment's results. What could not be had is None, and a check says why."""

    name: str
    checks: list[Check] = field(default_factory=list)
    valuation: Valuation | None = None
    risks: Risks | None = None
    cdr_runoff: Floats | None = None
    specific: SpecificParameter | None = None
    bridge: Bridge | None = None
    development: Development | None = None
    before: Remembered | None = None

    def attempt(self, subject: str, work: Callable[[], T], status: Status = "failed") -> T | None:
        """A refusal, or any fault, costs this segment this result and nothing else."""
        try:
            with np.errstate(over="raise", invalid="raise", divide="raise", under="ignore"):
                return work()
        except ReservingError as refusal:
            reason = str(refusal)
        except (FloatingPointError, OverflowError):
            reason = "The result is not a finite number. Look for extreme amounts or factors."
        except (ArithmeticError, LookupError, TypeError, ValueError) as fault:
            reason = f"There was an internal fault ({fault!r}). Please report it, with the input."
        self.checks.append(Check(subject, status, reason))
        return None


@dataclass(frozen=True, eq=False)
class Result:
    closing: Closing
    segments: Sequence[Closed]
    checks: Sequence[Check]
    risks: Risks | None
    allocations: Mapping[View, Mapping[str, float]]
    standard: Charge | None
    """By the valued segments, as are `specific` and `margin`."""
    specific: Charge | None
    margin: Margin | None
    departed: Mapping[str, Bridge]
    """The segments that only last year's closing had."""

    @property
    def valuations(self) -> dict[str, Valuation]:
        return {closed.name: closed.valuation for closed in self.segments if closed.valuation}

    @property
    def unvalued(self) -> list[str]:
        return [closed.name for closed in self.segments if closed.valuation is None]

    @property
    def unsimulated(self) -> list[str]:
        return [closed.name for closed in self.segments if closed.risks is None]

    @property
    def without_risk(self) -> list[str]:
        """Those with a reserve, whose simulation was refused."""
        return [closed.name for closed in self.segments if closed.valuation and not closed.risks]

    @property
    def usp_before_layers(self) -> list[str]:
        """Those with recoveries that their USP's triangle is not net of."""
        return [
            closed.name
            for closed in self.segments
            if closed.specific and closed.valuation and closed.valuation.segment.has_layers
        ]

    def stocks(self, closed: Closed) -> dict[int, Stock]:
        today = (
            {self.closing.valuation.year: stock_of(closed.valuation)} if closed.valuation else {}
        )
        return {**(closed.before.stocks if closed.before else {}), **today}

    @property
    def memory(self) -> Memory:
        segments = {
            c.name: Remembered(c.valuation.flows, _cdr_quantiles(c.risks), self.stocks(c))
            for c in self.segments
            if c.valuation
        }
        return Memory(segments, _cdr_quantiles(None if self.unsimulated else self.risks))


def close(closing: Closing) -> Result:
    rules, last_year = closing.rules, closing.last_year
    formers, departed, findings = _match(closing)
    context.report("Drawing the copula")
    aggregate = Aggregate(closing.copula.ranks(closing.settings.paths, closing.settings.stream))
    tasks = [
        partial(_close_segment, segment, rules, _only(last_year, former))
        for segment, former in zip(closing.segments, formers, strict=True)
    ]
    segments = []
    # One closing's paths would push everything else out of the cache.
    with context.running(cached=False):
        for place, (closed, outcomes) in enumerate(runner.run_all(tasks, "Closing the segments")):
            segments.append(closed)
            if outcomes:
                aggregate.add(place, outcomes)

    risks, allocations = None, {}
    if simulated := [c.valuation for c in segments if c.valuation and c.risks]:
        risks = measure(aggregate.outcomes(), *_centres(simulated), rules, {})
        names = [valuation.segment.name for valuation in simulated]
        shares = aggregate.allocations(risks).items()
        allocations = {view: dict(zip(names, s.tolist(), strict=True)) for view, s in shares}
    standard, specific = _charges(segments, rules)
    result = Result(closing, segments, (), risks, allocations, standard, specific, None, departed)
    margin = _margin(result)
    findings += _total_checks(result, margin)
    findings += [replace(check, segment=c.name) for c in segments for check in c.checks]
    return replace(result, checks=list(dict.fromkeys(findings)), margin=margin)


def segment_risks(valuation: Valuation, rules: Rules) -> Risks:
    return _risks(simulate_segment(valuation, rules), valuation, rules)


def _risks(simulated: Simulated, valuation: Valuation, rules: Rules) -> Risks:
    return measure(simulated.outcomes, *_centres([valuation]), rules, simulated.widening)


def _close_segment(
    segment: Segment | Unread, rules: Rules, last_year: LastYear | None
) -> tuple[Closed, dict[View, Floats] | None]:
    """`last_year` holds this segment alone, or none if it is new."""
    closed = Closed(segment.name)
    if isinstance(segment, Unread):
        closed.checks.append(Check("Inputs", "failed", segment.reason))
        return closed, None
    closed.checks += checks.data_checks(segment, rules)
    old = next(iter(last_year.segments.values()), None) if last_year else None
    if old and last_year:
        closed.before = last_year.memory.segments[old.name]
        closed.checks += checks.history_checks(segment, old)
    valuation = closed.valuation = closed.attempt("Best estimate", partial(value, segment))
    if valuation is None:
        return closed, None
    closed.checks += checks.valuation_checks(valuation, rules)

    curve = rules.discounting["solvency"]
    if last_year and old and closed.before:
        work = partial(bridge, old, closed.before.flows, last_year.discounting, valuation, curve)
        closed.bridge, closed.development = closed.attempt("Bridge", work) or (None, None)
    elif last_year:
        closed.bridge = joined(valuation.flows, curve)
    if segment.standard_segment is not None:
        own = partial(solvency.own_parameter, valuation, segment.standard_segment, rules)
        closed.specific = closed.attempt("Specific parameter: standard kept", own, "note")

    simulated = closed.attempt("Risk", partial(simulate_segment, valuation, rules))
    if simulated is None:
        return closed, None
    closed.risks = _risks(simulated, valuation, rules)
    closed.cdr_runoff = simulated.cdr_runoff
    closed.checks += [Check("Risk", "note", note) for note in simulated.notes]
    if simulated.doubt:
        closed.checks.append(Check("Risk", "warning", simulated.doubt))
    closed.checks += checks.risk_checks(closed.risks["gross"])
    return closed, simulated.outcomes


def _centres(
    valuations: Sequence[Valuation],
) -> tuple[dict[Side, Floats], dict[Side, float | None]]:
    """The expected cash flows, and the booked reserves if all segments have them."""
    flows = {side: added(v.flows.of(side).sum(axis=0) for v in valuations) for side in SIDES}
    booked = {side: sum(v.booked(side) for v in valuations) for side in SIDES}
    return flows, {side: None if np.isnan(total) else total for side, total in booked.items()}


def _cdr_quantiles(risks: Risks | None) -> CdrQuantiles:
    return {side: risk.cdr_quantiles for side, risk in (risks or {}).items()}


def _match(closing: Closing) -> tuple[list[str | None], dict[str, Bridge], list[Check]]:
    """Each segment's name last year, the segments that have gone, and what that means."""
    last_year = closing.last_year
    if last_year is None:
        return [None] * len(closing.segments), {}, []
    unclaimed = {name.casefold(): name for name in last_year.segments}
    formers: dict[int, str | None] = {}
    # A copied sheet may carry its model's former name, so a segment's own name comes first.
    for renamed in (False, True):
        for place, segment in enumerate(closing.segments):
            former = segment.former_name if isinstance(segment, Segment) else ""
            if formers.get(place) is None:
                name = former if renamed else segment.name
                formers[place] = unclaimed.pop(name.casefold(), None)
    findings = [
        Check(
            "Scope",
            "warning",
            "It is new: last year's closing had no segment of this name.",
            s.name,
        )
        for place, s in enumerate(closing.segments)
        if formers[place] is None
    ]
    gone = "It is no longer there. If it was renamed, fill in Former name on its new sheet."
    findings += [Check("Scope", "warning", gone, name) for name in unclaimed.values()]
    old, new = last_year.discounting.curve, closing.rules.discounting["solvency"].curve
    if np.array_equal(old.rates, new.rates) and old.rates.any():
        findings.append(Check("Yield curves", "warning", "The Solvency II curve is last year's."))
    remembered = last_year.memory.segments
    departed = {n: left(remembered[n].flows, last_year.discounting) for n in unclaimed.values()}
    return [formers[place] for place in range(len(formers))], departed, findings


def _only(last_year: LastYear | None, name: str | None) -> LastYear | None:
    """What one segment's task needs of last year, which may have to travel to a cluster."""
    if last_year is None:
        return None
    names = [] if name is None else [name]
    memory = Memory({name: last_year.memory.segments[name] for name in names}, {})
    segments = {name: last_year.segments[name] for name in names}
    return replace(last_year, segments=segments, memory=memory)


def _charges(segments: Sequence[Closed], rules: Rules) -> tuple[Charge | None, Charge | None]:
    valued = [(closed.valuation, closed.specific) for closed in segments if closed.valuation]
    places = [k for v, _ in valued if (k := v.segment.standard_segment) is not None]
    if not valued or len(places) < len(valued):
        return None, None
    formula = rules.standard_formula
    volumes = np.array([solvency.volume_of(valuation, rules) for valuation, _ in valued])
    standard = formula.sigmas[places]
    own = np.array([usp.sigma if usp else s for (_, usp), s in zip(valued, standard, strict=True)])
    return (
        solvency.charge(formula, places, volumes, standard),
        solvency.charge(formula, places, volumes, own),
    )


def _margin(result: Result) -> Margin | None:
    rules = result.closing.rules
    valued = {k: closed for k, closed in enumerate(result.segments) if closed.valuation}
    simulated = result.risks if all(closed.risks for closed in valued.values()) else None
    charge = result.specific if rules.margin_capital == "usp" else result.standard
    if rules.margin_capital == "simulated" and simulated:
        capital = simulated["net"].var.value
        shares = np.array(list(result.allocations[VAR["net"]].values()))
    elif rules.margin_capital != "simulated" and charge:
        capital, shares = charge.capital, charge.allocated
    else:
        return None
    if rules.margin_runoff == "best_estimate":
        driver = solvency.remaining_best_estimate(list(result.valuations.values()), rules)
    elif simulated:
        errors = [
            closed.risks["net"].profiles["one_year"].sd * closed.cdr_runoff
            for closed in valued.values()
            if closed.risks and closed.cdr_runoff is not None
        ]
        among = np.ix_(list(valued), list(valued))
        driver = solvency.remaining_error(errors, result.closing.copula.correlations[among])
    else:
        return None
    return solvency.risk_margin(capital, shares, driver, rules)


def _total_checks(result: Result, margin: Margin | None) -> Iterator[Check]:
    for name, valuation in result.valuations.items():
        if valuation.segment.standard_segment is None:
            finding = "It has no Solvency II segment, so there is no standard formula."
            yield Check("Standard formula", "warning", finding, name)
    for name in result.usp_before_layers:
        finding = (
            "It is net of the quota share only, where the regulation asks for payments net of all "
            "reinsurance. For a filing, give SII_USP your own net triangle."
        )
        used = result.closing.rules.margin_capital == "usp"
        yield Check("Specific parameter", "warning" if used else "note", finding, name)
    if margin is None and result.valuations:
        yield Check(
            "Risk margin", "warning", "There is none, as a figure that it rests on is missing."
        )
    paths, level = result.closing.settings.paths, result.closing.rules.var_level
    if paths * (1 - level) < 49.999:
        finding = f"Only {paths * (1 - level):.3g} of {paths} paths lie beyond the value at risk."
        yield Check("Risk", "warning", finding)
