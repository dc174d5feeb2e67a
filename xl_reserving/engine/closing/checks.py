"""What is checked before a segment's figures are believed."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from xl_reserving.engine.closing.best_estimate import Valuation
from xl_reserving.engine.closing.events import Event
from xl_reserving.engine.closing.risk import Risk
from xl_reserving.engine.closing.rules import Rules
from xl_reserving.engine.closing.segment import Amounts, Segment, paid_in_year
from xl_reserving.engine.core.arrays import Floats
from xl_reserving.engine.core.triangle import Triangle
from xl_reserving.engine.core.wording import listed

Status = Literal["failed", "warning", "note", "passed"]
"""A warning needs a look before signing; a note is a fallback that a method took."""

_ROUNDING = 1e-9


@dataclass(frozen=True)
class Check:
    subject: str
    status: Status
    finding: str
    segment: str = ""


def amount(value: float) -> str:
    """With enough digits to show a small difference, whatever the unit."""
    return f"{value:,.0f}" if abs(value) >= 1000 or value == round(value) else f"{value:.4g}"


def data_checks(segment: Segment, rules: Rules) -> Iterator[Check]:
    """Those that need no valuation, and so are made even where that is refused."""
    books, paid, incurred = segment.books, segment.paid, segment.triangles.get("incurred")
    case_reserves = (incurred.latest - paid.latest).sum() if incurred else np.nan
    payments = np.nan if paid.short_months else paid_in_year(paid).sum()
    ties = [
        ("Ledger: paid to date", books.paid, paid.latest.sum()),
        ("Ledger: paid in the year", books.payments, payments),
        ("Ledger: case reserves", books.case_reserves, case_reserves),
    ]
    for subject, ledger, own in ties:
        if ledger is not None:
            yield _tie(subject, ledger, float(own), rules.ledger_tolerance)
    if books.paid is None and books.payments is None:
        yield Check("Ledger: payments", "warning", "Not checked: no ledger total is given.")
    if books.case_reserves is None and incurred:
        yield Check("Ledger: case reserves", "warning", "Not checked: no ledger total is given.")
    if case_reserves < -_ROUNDING * np.abs(paid.latest).sum():
        finding = (
            f"They come to {amount(case_reserves)}. Are paid and incurred the right way round?"
        )
        yield Check("Case reserves", "warning", finding)
    elapsed = paid.reached[-1] * paid.step_months + (paid.short_months or paid.step_months)
    if elapsed < paid.origin_months:
        finding = (
            f"Origin {paid.origins[-1]} has run for {elapsed} of its {paid.origin_months} months. Unless "
            "it has a manual ultimate, its reserve includes claims that have yet to occur."
        )
        yield Check("Valuation date", "warning", finding)
    for amounts, triangle in segment.triangles.items():
        yield from (Check(f"Data: {amounts}", "note", note) for note in triangle.notes)
    yield from (Check("Inputs", "warning", doubt) for doubt in segment.doubts)
    if unexplained := [o for o in segment.overrides if not o.reason]:
        named = "; ".join(f"{o.subject}: {o.choice}" for o in unexplained[:3])
        more = f"; and {len(unexplained) - 3} more" if len(unexplained) > 3 else ""
        yield Check("Reasons", "warning", f"No reason is given for {named}{more}.")


def _tie(subject: str, ledger: float, own: float, tolerance: float) -> Check:
    if np.isnan(own):
        return Check(
            subject, "failed", "The ledger has a total, but the triangles do not show one."
        )
    gap = own - ledger
    if abs(gap) <= _ROUNDING * abs(ledger):
        return Check(subject, "passed", f"The triangle and the ledger both show {amount(own)}.")
    return Check(
        subject,
        "passed" if abs(gap) <= tolerance * abs(ledger) else "failed",
        f"The triangle shows {amount(own)} and the ledger {amount(ledger)}: "
        f"a difference of {amount(gap)}.",
    )


def valuation_checks(valuation: Valuation, rules: Rules) -> Iterator[Check]:
    segment = valuation.segment
    if segment.large or segment.events:
        yield _parts(valuation)
    for event in segment.events:
        known = event.paid_to_date + event.case_reserves[0]
        if event.outstanding < 0 or event.outlook.ultimate < known:
            finding = (
                f"The ultimate of {event.name} is below its paid and reserved {amount(known)}."
            )
            yield Check("Events", "failed" if event.outstanding < 0 else "warning", finding)
        elif event.outstanding and not event.outlook.cv:
            yield Check("Events", "warning", f"{event.name} has no CV, so it counts as certain.")
        if event.outstanding > 0 and not event.case_reserves.any() and _on_incurred(segment, event):
            finding = (
                f"The event history has no case reserves of {event.name}. Any that the incurred "
                "triangle holds are counted a second time, as attritional."
            )
            yield Check("Events", "warning", finding)
        before = event.paid[1:2].sum(), event.case_reserves[1:2].sum()
        if event.outstanding > 0 and (event.paid_to_date, event.case_reserves[0]) == before:
            finding = f"The event history shows no movement of {event.name} on the latest diagonal."
            yield Check("Events", "warning", finding)
    own = valuation.attritional.gross.sum(axis=1)
    below = np.flatnonzero(own < -_ROUNDING * np.abs(segment.paid.latest))
    if len(below):
        origins = ", ".join(segment.origins[row] for row in below)
        finding = f"The attritional reserve is negative in {origins}."
        if not np.isnan([segment.picks[row].ultimate for row in below]).all():
            finding += (
                " A manual ultimate must hold all that is paid, and any large claims and events."
            )
        yield Check("Reserve", "warning", finding)
    years = int(np.flatnonzero(valuation.flows.claims.any(axis=0)).max(initial=0)) + 1
    if any(discounting.curve.ends_before(years) for discounting in rules.discounting.values()):
        finding = f"Payments run for {years} years, past a curve's end; its last rate is held."
        yield Check("Yield curves", "warning", finding)
    yield from (Check("Method", "note", note) for note in valuation.notes)
    if segment.large:
        yield from (
            Check("Large claims", "warning", note) for note in segment.large.estimate.warnings
        )


def _on_incurred(segment: Segment, event: Event) -> bool:
    return segment.picks[segment.origins.index(event.origin)].amounts == "incurred"


def risk_checks(risk: Risk) -> Iterator[Check]:
    run_off = risk.profiles["ultimate"]
    if run_off.mean and run_off.sd <= _ROUNDING * abs(run_off.mean):
        yield Check(
            "Risk", "warning", "The data show no variation, so the reserve counts as certain."
        )
    elif run_off.mean and run_off.sd > abs(run_off.mean):
        yield Check(
            "Risk",
            "warning",
            f"The simulated SD, {amount(run_off.sd)}, exceeds the best estimate, {amount(run_off.mean)}. "
            "Look for extreme link ratios in MACK_FACTORS.",
        )


def _parts(valuation: Valuation) -> Check:
    """The attritional claims are what is left, so a list that does not fit shows as a negative rest."""
    subject, segment = "Parts against the whole", valuation.segment
    paid, rest = segment.paid.values, valuation.triangles["paid"].values
    stocks = [("payments", paid, rest)]
    if incurred := segment.triangles.get("incurred"):
        own = valuation.triangles["incurred"].values - rest
        stocks.append(("case reserves", incurred.values - paid, own))
    for name, whole, left in stocks:
        slack = _ROUNDING * np.nanmax(np.abs(paid))
        for row, column in np.argwhere((left < -slack) & (whole >= 0)):
            return Check(
                subject,
                "failed",
                f"Large claims and events have {name} of "
                f"{amount(whole[row, column] - left[row, column])} in {_cell(segment.paid, row, column)}, "
                f"but all claims together only {amount(whole[row, column])}. Is a claim counted twice?",
            )
    totals = [float(part.paid.sum()) for part in valuation.parts]
    whole_paid = float(segment.paid.latest.sum())
    ties = abs(sum(totals) - whole_paid) <= _ROUNDING * sum(map(abs, totals))
    return Check(
        subject,
        "passed" if ties else "failed",
        "Paid to date: attritional {}, large {} and events {}".format(*map(amount, totals))
        + f", against {amount(whole_paid)} in all.",
    )


def history_checks(segment: Segment, old: Segment) -> Iterator[Check]:
    """Every cell that last year's closing knew must be there again, unchanged."""
    for amounts, before in old.triangles.items():
        subject = f"History: {amounts}"
        if amounts not in segment.triangles:
            yield Check(
                subject, "failed", "Last year's closing had this triangle; now it is empty."
            )
        else:
            yield Check(subject, *_history(segment.triangles[amounts], before, segment.restatement))
    yield from _dropped(segment, old)
    yield from _stale(segment, old)


def _history(now: Triangle, before: Triangle, reason: str) -> tuple[Status, str]:
    kept = [row for row, origin in enumerate(before.origins) if origin in now.origins]
    again: Floats = np.full(before.values.shape, np.nan)
    columns = min(before.values.shape[1], now.values.shape[1])
    rows = [now.origins.index(before.origins[row]) for row in kept]
    again[kept, :columns] = now.values[rows, :columns]
    known = ~np.isnan(before.values)
    if before.short_months:  # That diagonal has since been completed.
        known &= before.periods_back != 0
    gone = [origin for origin in before.origins if origin not in now.origins]
    known[[before.origins.index(origin) for origin in gone]] = False
    changed = np.argwhere(known & ~np.isclose(again, before.values, rtol=_ROUNDING, atol=0))
    lost = f" No longer there: origin {', '.join(gone)}." if gone else ""
    if not len(changed):
        same = f"All {known.sum()} cells of last year's closing are unchanged."
        return "warning" if gone else "passed", same + lost
    gaps = np.nan_to_num(np.abs(again - before.values), nan=np.inf)[tuple(changed.T)]
    row, column = changed[gaps.argmax()]
    today = "blank" if np.isnan(again[row, column]) else amount(again[row, column])
    mend = "Undo that, or give the reason under Restatement in the segment's settings."
    return "warning" if reason else "failed", (
        f"{len(changed)} of {known.sum()} cells differ from last year's closing. Most in "
        f"{_cell(before, row, column)}: {amount(before.values[row, column])} then, {today} now.{lost} "
        + (f"Restated: {reason}" if reason else mend)
    )


def _dropped(segment: Segment, old: Segment) -> Iterator[Check]:
    """The triangles would not show it: such claims just count as attritional again."""

    def names(own: Segment) -> dict[str, Sequence[str]]:
        claims = own.large.case.claims.names if own.large else ()
        return {"events": [event.name for event in own.events], "large claims": claims}

    for (kind, then), now in zip(names(old).items(), names(segment).values(), strict=True):
        if gone := sorted(set(then) - set(now)):
            finding = (
                f"No longer listed: {listed(gone)}. The bridge counts the effect as "
                "experience. Keep them, under the same names, even when they are settled."
            )
            yield Check(f"History: {kind}", "warning", finding)


def _stale(segment: Segment, old: Segment) -> Iterator[Check]:
    """Judgement that was rolled forward, and now means something else."""
    used: set[Amounts] = {pick.amounts for pick in segment.picks} & old.approaches.keys()
    longer = len(segment.paid.developments) > len(old.paid.developments)
    for amounts in sorted(used & segment.approaches.keys()):
        tail = segment.approaches[amounts].judgement.tail
        if (
            longer
            and isinstance(tail, float)
            and 1 != tail == old.approaches[amounts].judgement.tail
        ):
            yield Check(
                "Judgement",
                "warning",
                f"The {amounts} tail of {tail:g} is last year's, but now comes on top of a further "
                "year of development. The bridge counts that as a changed assumption.",
            )
    before = dict(zip(old.origins, old.picks, strict=True))
    picks = zip(segment.origins, segment.picks, strict=True)
    if same := [o for o, pick in picks if o in before and pick.ultimate == before[o].ultimate]:
        yield Check(
            "Judgement", "warning", f"The manual ultimate is last year's in {', '.join(same)}."
        )


def _cell(triangle: Triangle, row: int, column: int) -> str:
    return f"origin {triangle.origins[row]}, development {triangle.developments[column]}"
