"""How the best estimates move when one choice is changed a little (section 4.2)."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from xl_reserving.engine.core.errors import ReservingError
from xl_reserving.engine.core.runner import refuse_long_work
from xl_reserving.engine.large_claims.case import Case, Sampling
from xl_reserving.engine.large_claims.estimate import estimate, work_per_path
from xl_reserving.engine.large_claims.model import Model

MOST_PATHS = 2000
"""For each of the many runs. The errors stay far below the changes that matter."""


class Variant(NamedTuple):
    change: str
    gross: float
    ceded: float
    ceded_error: float


def sensitivities(model: Model, sampling: Sampling) -> list[Variant]:
    """The case as given comes first. A change that leaves no model is left out."""
    cases = [("As given", model.case), *_changed(model)]
    sampling = replace(sampling, paths=min(sampling.paths, MOST_PATHS))
    refuse_long_work(sampling.paths, len(cases) * work_per_path(model))
    variants = []
    for change, case in cases:
        try:
            result = estimate(case, sampling)
        except ReservingError:
            continue
        if _falls_back(result.model) and not _falls_back(model):
            continue  # Its row would pass the paper's model off as the change asked for.
        gross, ceded = result.by_origin("gross"), result.by_origin("ceded")
        variants.append(Variant(change, gross.values[-1], ceded.values[-1], ceded.errors[-1]))
    return variants


def _falls_back(model: Model) -> bool:
    return model.case.assumptions.persistence == "estimated" and model.levels is None


def _changed(model: Model) -> Iterator[tuple[str, Case]]:
    case, assumed, stages = model.case, model.case.assumptions, model.years.stages

    def option(name: str, value: Any, **others: Any) -> tuple[str, Case]:
        shown = f"{value:.12g}" if isinstance(value, float) else value
        changes = {name: value, **others}
        return f"{name}={shown}", replace(case, assumptions=replace(assumed, **changes))

    for when in ("past", "future"):
        for step in (-0.01, 0.01):
            label = f"{when.capitalize()} inflation {'up' if step > 0 else 'down'} 1%"
            yield label, _inflated(case, when, step)
    for step in (-2, 2):
        if 1 <= stages.tail_after + step <= stages.run_off:
            yield option("tail_after", stages.tail_after + step)
    for step in (-5, 5):
        if stages.run_off + step > stages.tail_after:
            yield option("run_off", stages.run_off + step, tail_after=stages.tail_after)
    for factor in (0.9, 1.1):
        yield option("threshold", assumed.threshold * factor, tail_after=stages.tail_after)
    for step in (-1, 1):
        given = len(assumed.class_bounds) + 1 if assumed.class_bounds else assumed.classes
        if (classes := given + step) >= 1:
            yield option("classes", classes, class_bounds=(), tail_after=stages.tail_after)
    yield option("min_pool", 2 * assumed.min_pool, tail_after=stages.tail_after)
    if (history := (assumed.history or model.now) // 2) >= 1:
        yield option("history", history, tail_after=stages.tail_after)
    if len(model.years.payment):
        claim, year = model.years.claim, model.years.year
        row = model.histories.real_paid[claim, year].argmax()
        largest = model.histories.names[claim[row]], case.first_origin + int(year[row])
        _, without = option("exclude_payments", (*assumed.exclude_payments, largest))
        yield f"Without the largest payment ({largest[0]}:{largest[1]})", without
    if assumed.persistence == "none":
        yield option("persistence", "estimated", class_bounds=())
    else:
        yield option("persistence", "none")


def _inflated(case: Case, when: str, step: float) -> Case:
    """Each year's rise in the claims index, given or assumed, grows by this step. The clause's does not."""
    past, name = when == "past", f"{when}_inflation"
    levels = tuple(
        (year, level * (1 + step) ** (min if past else max)(year - case.valuation, 0))
        for year, level in case.index.claims
    )
    rate: dict[str, Any] = {name: (1 + getattr(case.assumptions, name)) * (1 + step) - 1}
    index = replace(case.index, claims=levels)
    return replace(case, index=index, assumptions=replace(case.assumptions, **rate))
