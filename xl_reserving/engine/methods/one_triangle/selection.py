"""The actuary's selection: for each origin, weights on the methods or an ultimate typed by hand."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from xl_reserving.engine.core.arrays import Flags, Floats
from xl_reserving.engine.core.errors import ReservingError
from xl_reserving.engine.core.projection import Projection
from xl_reserving.engine.core.triangle import Triangle
from xl_reserving.engine.methods.judgement import Judgement
from xl_reserving.engine.methods.one_triangle.blend import add_up, run_off
from xl_reserving.engine.methods.one_triangle.estimate import Estimate
from xl_reserving.engine.methods.one_triangle.experience import Experience
from xl_reserving.engine.methods.one_triangle.inputs import Inputs
from xl_reserving.engine.methods.one_triangle.methods import METHODS, NO_INPUTS, run
from xl_reserving.engine.methods.one_triangle.plausibility import OTHER_UNIT

_THIRDS = 0.0101  # Three weights of 33% are meant as thirds.


@dataclass(frozen=True, eq=False)
class Choice:
    """An origin with neither a weight nor a manual ultimate takes the chain ladder."""

    weights: Mapping[str, Floats] = field(default_factory=dict)
    """By method, then origin. An origin's weights sum to 1."""
    manual: Floats | None = None
    """By origin: an ultimate that overrides the weights; NaN for none."""


@dataclass(frozen=True, eq=False)
class Selection:
    projection: Projection
    weights: dict[str, Floats]
    """Those in force, of the methods in use; 0 for an origin with a manual ultimate."""
    manual: Flags
    estimates: dict[str, Estimate]
    notes: tuple[str, ...]

    @property
    def basis(self) -> list[str]:
        """By origin, in words: `Chain ladder`, `50% Chain ladder, 50% Cape Cod` or `Manual`."""

        def words(origin: int) -> str:
            parts = {METHODS[m].title: w[origin] for m, w in self.weights.items() if w[origin]}
            if len(parts) == 1:
                return next(iter(parts))
            return ", ".join(f"{100 * w:.3g}% {title}" for title, w in parts.items()) or "Manual"

        return [words(origin) for origin in range(len(self.manual))]


def select(
    triangle: Triangle, judgement: Judgement, choice: Choice, inputs: Inputs = NO_INPUTS
) -> Selection:
    """A manual ultimate is paid in step with the origin's weighted methods, or the chain ladder."""
    experience = Experience(triangle, judgement)
    typed = np.full(len(triangle.origins), np.nan) if choice.manual is None else choice.manual
    manual = ~np.isnan(typed)
    weights, notes = _weights(experience, choice, manual)
    notes += _unit_notes(experience, np.abs(np.nan_to_num(typed)))
    estimates = {}
    for name, weight in weights.items():
        title, wanted = METHODS[name].title, (weight > 0) & ~manual
        try:
            estimates[name] = run(METHODS[name], experience, inputs, wanted)
        except ReservingError as refusal:
            if wanted.any():
                raise ReservingError(
                    f"{title} is selected, but gives no reserve. {refusal}"
                ) from None
        else:
            notes += [f"{title}: {note}" for note in estimates[name].notes if wanted.any()]

    parts, shares = (
        [e.projection for e in estimates.values()],
        [weights[name] for name in estimates],
    )
    projection = add_up(parts, shares) if parts else None
    if projection is None or manual.any():
        by_hand = run_off(experience, np.where(manual, typed - triangle.latest, 0.0), projection)
        projection = add_up([by_hand, projection or by_hand], [manual * 1.0, ~manual * 1.0])
        notes.append(f"The ultimate is set by hand in {experience.name_origins(manual)}.")
        if (below := manual & (np.nan_to_num(typed) < triangle.latest)).any():
            notes.append(
                f"The manual ultimate is below the latest amount in {experience.name_origins(below)}."
            )
    in_force = {name: w * ~manual for name, w in weights.items() if w[~manual].any()}
    projection = replace(projection, latest=triangle.latest)  # Exactly, whatever the weights.
    return Selection(
        projection, in_force, manual, {n: estimates[n] for n in in_force}, tuple(notes)
    )


def _unit_notes(experience: Experience, typed: Floats) -> list[str]:
    """A manual ultimate far below what is in already can only be in other units, and is refused."""
    latest = np.abs(experience.triangle.latest)
    if (low := (typed > 0) & (latest > OTHER_UNIT * typed)).any():
        raise ReservingError(
            f"The latest amount is over {OTHER_UNIT} times the manual ultimate in "
            f"{experience.name_origins(low)}. Give the ultimate in the triangle's unit."
        )
    high = (typed > OTHER_UNIT * latest.max()) & latest.any()
    note = (
        f"The manual ultimate is over {OTHER_UNIT} times any latest amount in "
        f"{experience.name_origins(high)}. Check its unit."
    )
    return [note] if high.any() else []


def _weights(
    experience: Experience, choice: Choice, manual: Flags
) -> tuple[dict[str, Floats], list[str]]:
    origins = experience.triangle.origins
    weights = {name: np.nan_to_num(weight) for name, weight in choice.weights.items()}
    for name, weight in weights.items():
        for origin in np.flatnonzero(weight < 0):
            raise ReservingError(
                f"The weight of {METHODS[name].title} for origin {origins[origin]} is negative. "
                "Give weights from 0 to 100%."
            )
    total = sum(weights.values(), np.zeros(len(origins)))
    for origin in np.flatnonzero((total != 0) & (np.abs(total - 1) > _THIRDS) & ~manual):
        raise ReservingError(
            f"The weights of origin {origins[origin]} sum to {100 * total[origin]:.6g}%. "
            "Make them sum to 100%."
        )
    notes = []
    if (scaled := (total != 0) & (np.abs(total - 1) > 1e-9) & ~manual).any():
        notes.append(f"The weights are scaled to sum to 100% in {experience.name_origins(scaled)}.")
    if (total != 0).any() and (unset := (total == 0) & ~manual).any():
        notes.append(
            f"Without weights, the chain ladder is used in {experience.name_origins(unset)}."
        )
    weights["chain_ladder"] = weights.get("chain_ladder", 0.0) + (total == 0) * 1.0
    total = np.where(total == 0, 1.0, total)
    return {name: weights[name] / total for name in METHODS if np.any(weights.get(name, 0))}, notes
