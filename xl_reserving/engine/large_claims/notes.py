"""What a user should know of the fitted model: its choices, fallbacks and limits."""

from collections.abc import Iterator

import numpy as np

from xl_reserving.engine.core.wording import listed
from xl_reserving.engine.large_claims.case import Note
from xl_reserving.engine.large_claims.model import Model
from xl_reserving.engine.large_claims.persistence import FEWEST_PAYMENTS, FEWEST_YEARS
from xl_reserving.engine.large_claims.pools import CLOSED
from xl_reserving.engine.large_claims.prices import price_notes

FEWEST_CLAIMS = 200
_OLD_AGE = 100
_OUT_OF_REACH = 5.0  # Times the largest claim.
_FAR_ABOVE = 2.0  # Times the largest reserve of any other claim.


def model_notes(model: Model) -> list[Note]:
    last_year = model.case.valuation + model.future_years
    return [
        *_claims(model),
        *model.case.notes,
        *_held(model),
        *_pools(model),
        *price_notes(model.case, last_year),
        *_late(model),
        *_annuities(model),
        *_treaties(model),
    ]


def _claims(model: Model) -> Iterator[Note]:
    case, histories = model.case, model.histories
    claims, large = case.claims, len(histories.names)
    is_open = np.count_nonzero(histories.real_reserve[:, -1])
    yield Note(
        f"{large} of {len(claims.names)} claims are large at the end of {case.valuation}, and "
        f"{is_open} of those are open. Scope: {case.scope}."
    )
    if small := len(claims.names) - large:
        yield Note(f"{small} claims have not exceeded the threshold, and are left as attritional.")
    if later := np.count_nonzero(claims.year > case.valuation):
        yield Note(f"{later} rows are of years after {case.valuation}, and are not used.")
    if large < FEWEST_CLAIMS:
        text = f"There are only {large} large claims. The method needs about {FEWEST_CLAIMS}"
        yield Note(f"{text} for stable results.", warning=True)
    if (begins := int(claims.year.min())) > case.first_origin + 2:
        yield Note(
            f"The rows begin in {begins}, but the origins in {case.first_origin}. If earlier years "
            "are missing, the older claims seem younger than they are, and to have paid less.",
            warning=True,
        )
    recorded = {claims.names[claim] for claim in claims.claim[claims.year == case.valuation]}
    stale = [histories.names[c] for c in np.flatnonzero(histories.real_reserve[:, -1])]
    if stale := [name for name in stale if name not in recorded]:
        yield Note(
            f"{len(stale)} open claims have no row for {case.valuation} and keep their last reserve "
            f"({listed(stale)}). A closed claim needs a row with a reserve of 0.",
            warning=2 * len(stale) > int(is_open),
        )


def _held(model: Model) -> Iterator[Note]:
    histories, assumed = model.histories, model.case.assumptions
    names, reserve = np.array(histories.names), histories.real_reserve
    if histories.giant.any():
        yield Note(
            f"Giant claims are left out of the pools and held at {assumed.giant_factor:g} times "
            f"their reserve: {listed(names[histories.giant].tolist())}."
        )
    is_open = (reserve[:, -1] > 0) & ~histories.giant
    if (old := is_open & (histories.development[:, -1] >= assumed.run_off)).any():
        yield Note(
            f"Claims that are still open after run_off={assumed.run_off} years are held at their "
            f"reserve, payable next year: {listed(names[old].tolist())}. Consider a longer run_off.",
            warning=True,
        )
    peaks = np.sort(reserve[~histories.giant].max(axis=1, initial=0))
    if len(peaks) > 1 and (huge := is_open & (reserve[:, -1] > _FAR_ABOVE * peaks[-2])).any():
        yield Note(
            f"Claim {names[huge][0]} holds more than twice the reserve of any other claim ever, so "
            "the pools will understate it. Consider giant_claims.",
            warning=True,
        )
    if assumed.exclude_payments:
        excluded = [f"{name}:{year}" for name, year in assumed.exclude_payments]
        yield Note(f"Left out of the pools: {listed(excluded)}.")


def _pools(model: Model) -> Iterator[Note]:
    classes, stages, assumed = model.classes, model.years.stages, model.case.assumptions
    chosen = "" if assumed.tail_after else " (chosen from the data)"
    yield Note(f"The tail follows year {stages.tail_after}{chosen} and ends in {stages.run_off}.")
    if assumed.history:
        yield Note(f"The pools hold the last {assumed.history} calendar years only.")
    if levels := model.levels:
        yield Note(
            f"Persistence: twice the reserve makes a claim's level {2**levels.reserve_effect:.2f} "
            f"times as high, and a long history of twice the payments {2**levels.history_effect:.2f} "
            "times. The classes are of this level, not of the reserve. In the tail, payments fall "
            f"with the level, and by a further {1 - (stages.fade or 1):.1%} a year."
        )
        if not levels.ample:
            text = "The book is small or young for estimating persistence. On such books ceded is often"
            yield Note(
                f"{text} a third off, and more. Compare with persistence=none.", warning=True
            )
    else:
        if assumed.persistence == "estimated":
            yield Note(
                f"Persistence needs {FEWEST_PAYMENTS:,} past payments on open claims and {FEWEST_YEARS} "
                "development years, and has fewer. The paper's model is used.",
                warning=True,
            )
        bounds = ", ".join(f"{bound:.0f}" for bound in classes.bounds)
        yield Note(f"The class bounds are {bounds}." if bounds else "Open claims form one class.")
        yield Note(
            "A claim's years are drawn independently. If some claims are lastingly dearer than "
            "others, ceded comes out low: see XL_INDEPENDENCE and persistence=estimated."
        )
    sizes = np.array([[len(members) for members in stage] for stage in classes.members])
    if borrowing := np.count_nonzero(sizes > classes.own):
        yield Note(
            f"{borrowing} of {sizes.size} pools have fewer rows of their own than "
            f"min_pool={assumed.min_pool}, and borrow from their neighbours. XL_POOLS shows which."
        )
    if len(model.known) and not classes.own[:, CLOSED].any():
        yield Note("No closed claim has been seen for a further year, so none reopens.")
    beyond = model.histories.development.max(initial=0) <= stages.tail_after
    if beyond and model.recursion.can_pay[stages.tail_after, 1:].any():
        text = "No claim has reached the tail yet, so it rests on earlier years and on run_off."
        yield Note(text, warning=model.future_years > stages.tail_after)


def _late(model: Model) -> Iterator[Note]:
    case = model.case
    if not case.exposure:
        text = "Without exposure there are no late large claims: the figures are for known claims only."
        yield Note(text, warning=True)
        return
    counts = model.counts
    spread = (
        "Poisson" if counts.dispersion == 1 else f"with a variance of {counts.dispersion:.2f} means"
    )
    yield Note(f"{counts.expected.sum():.1f} late large claims are expected ({spread}).")
    if not case.assumptions.late_tail and counts.rates[max(model.now - 1, 1) :].any():
        text = "Claims still became large at the longest lags seen, but none is assumed later."
        yield Note(f"{text} Consider late_tail.", warning=True)
    if case.exposure[0][0] < case.first_origin:
        yield Note(
            f"Exposure before {case.first_origin}, the first origin with a claim, is not used."
        )


def _annuities(model: Model) -> Iterator[Note]:
    case, claims = model.case, model.case.claims
    if small := sorted({a.claim for a in case.annuities} - set(model.histories.names)):
        text = f"The annuities of claims that are not large are not valued: {listed(small)}."
        yield Note(text, warning=True)
    if later := [a.claim for a in case.annuities if (a.recognised or 0) > case.valuation]:
        yield Note(f"Annuities recognised after {case.valuation} are not used: {listed(later)}.")
    marked = claims.claim[(claims.annuity_paid != 0) | (claims.annuity_reserve != 0)]
    with_parts, with_annuity = {claims.names[c] for c in marked}, {a.claim for a in case.annuities}
    if plain := sorted(with_annuity - with_parts):
        yield Note(
            f"Claims with an annuity show no annuity_paid or annuity_reserve ({listed(plain)}). Their "
            "paid and reserve are taken to be without it; if not, it is counted twice.",
            warning=True,
        )
    if table := case.mortality:
        oldest = table.youngest + len(table.male) - 1
        if oldest < _OLD_AGE and any(a.end - a.born > oldest for a in case.annuities):
            text = f"The mortality table ends at age {oldest}, and so do the annuities."
            yield Note(f"{text} Extend it.", warning=True)
    if undated := sum(a.recognised is None for a in case.annuities):
        yield Note(
            f"{undated} annuities have no start or year of recognition, so no new one takes after them."
        )


def _treaties(model: Model) -> Iterator[Note]:
    case, programme = model.case, model.case.programme
    largest = (model.histories.paid.cumsum(axis=1) + model.histories.reserve).max()
    lowest = min((layer.priority for layer in programme.layers if layer.share), default=0.0)
    if lowest > _OUT_OF_REACH * largest:
        yield Note(
            f"The lowest priority is {lowest:.15g}, but no claim has ever exceeded {largest:.0f}. "
            "Are the treaties in the unit of the claims?",
            warning=True,
        )
    for layer in programme.layers:
        years = [year for year in model.origins.tolist() if layer.covers(year)]
        seen = max((programme.quota_share(year).seen for year in years), default=0.0)
        if layer.share and seen * case.assumptions.threshold > layer.priority:
            yield Note(
                f"The threshold is above the priority of {layer.name}, so recoveries on smaller "
                "claims are missing. Lower the threshold.",
                warning=True,
            )
        if layer.reinstatement_rates and any(layer.reinstatement_rates) and not layer.premium:
            yield Note(f"{layer.name} has reinstatements but no premium, so they cost nothing.")
    for before in {quota.before for quota in programme.quota_shares if quota.ceded}:
        order = "before the layers" if before else "after the layers, on what they leave"
        yield Note(f"The quota share applies {order}.")
