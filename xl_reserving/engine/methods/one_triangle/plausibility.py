"""A volume or prior against the claims: ratios for amounts, other units, signs or order."""

import numpy as np

from xl_reserving.engine.core.arrays import Floats, products_to_end
from xl_reserving.engine.core.errors import ReservingError
from xl_reserving.engine.methods.one_triangle.experience import Experience
from xl_reserving.engine.methods.one_triangle.patterns import Development

_FAR = 5.0  # A prior this many times above or below the claims so far is worth a note.
OTHER_UNIT = 100
_LARGEST_RATIO = 5  # As a loss ratio; 100 times that as a percentage without its sign.
_FEWEST_IN_ORDER = 5


def check_loss_ratio(loss_ratio: float, volume: Floats, development: Development) -> None:
    expected = loss_ratio * np.nansum(volume * development.developed)
    latest = development.experience.triangle.latest
    if _LARGEST_RATIO < loss_ratio <= 100 * _LARGEST_RATIO and expected > 20 * np.abs(latest).sum():
        raise ReservingError(
            f"loss_ratio={loss_ratio:g} expects far more claims than the triangle holds. "
            f"For a percentage, write {loss_ratio:g}%."
        )
    prior = loss_ratio * np.nan_to_num(volume)
    if prior.max() <= _LARGEST_RATIO and np.abs(latest) @ (prior != 0) > 20 * prior.sum():
        raise ReservingError(
            "The volume looks like loss ratios. With the option loss_ratio, give the premium or "
            "another exposure."
        )


def check_amounts(prior: Floats, development: Development) -> None:
    """Refuse a typed prior that holds loss ratios, or has the other sign than the claims."""
    experience = development.experience
    latest, size = experience.triangle.latest, np.abs(np.nan_to_num(prior))
    given, waiting = size > 0, ~np.isclose(development.developed, 1)
    claims, small = np.abs(latest) @ given, size <= _LARGEST_RATIO
    mend = "Multiply it by the volume, or give the volume with the option loss_ratio."
    if (small.all() and claims > _FAR * size.sum()) or (
        size.max() <= 100 * _LARGEST_RATIO and 20 * size.sum() < claims
    ):
        raise ReservingError(
            f"The prior looks like loss ratios, but it is an ultimate amount for each origin. {mend}"
        )
    if (stray := given & waiting & small & (np.abs(latest) > OTHER_UNIT * size)).any():
        raise ReservingError(
            f"The prior of {experience.name_origins(stray)} looks like a loss ratio, but it is an "
            f"ultimate amount. {mend}"
        )
    if (negative := waiting & (prior < 0) & (latest >= 0)).any() and latest.sum() > 0:
        raise ReservingError(
            f"The prior is negative in {experience.name_origins(negative)}, and the claims are not. "
            "Give it with the triangle's sign."
        )


def prior_notes(prior: Floats, development: Development) -> tuple[str, ...]:
    """On a prior from outside the triangle. One that can only be in other units is refused."""
    experience = development.experience
    latest, size = experience.triangle.latest, np.abs(np.nan_to_num(prior))
    given, waiting = size > 0, ~np.isclose(development.developed, 1)
    claims, expected = np.abs(latest) @ given, size @ np.abs(development.developed)
    if claims > OTHER_UNIT * size.sum():
        raise ReservingError(
            f"The claims so far are over {OTHER_UNIT} times the prior ultimates. "
            "Give the prior, or the volume, in the triangle's unit."
        )
    notes = []
    if claims and expected and not 1 / _FAR < claims / expected < _FAR:
        notes.append(
            f"The claims so far are {claims / expected:.3g} times what the prior expects. "
            "Check that both are in the same unit."
        )
    elif (low := given & waiting & (np.abs(latest) > _FAR * size)).any():
        notes.append(
            f"The claims so far are over {_FAR:g} times the prior in {experience.name_origins(low)}."
        )
    if latest.sum() < 0 < np.nansum(prior):
        notes.append("The claims so far are negative, and the prior is not. Check its sign.")
    if (none := (prior == 0) & waiting).any():
        notes.append(f"The prior is zero in {experience.name_origins(none)}.")
    return tuple(notes)


def fits_reversed(values: Floats, experience: Experience) -> bool:
    """Do the values follow the claims three times as closely if read from the other end?

    No true premium of the CAS database does, and a third of the reversed ones do.
    """
    latest = experience.triangle.latest
    if len(values) < _FEWEST_IN_ORDER or not (values > 0).all() or not latest.sum() > 0:
        return False
    quotas = products_to_end(1 / np.where(experience.factors > 0, experience.factors, 1.0))
    developed = experience.past @ np.diff(quotas, prepend=0.0)

    def miss(values: Floats) -> float:
        expected = values * developed
        return float(np.abs(latest / latest.sum() - expected / expected.sum()).sum())

    return miss(values) > max(0.1, 3 * miss(values[::-1]))
