"""Options to the `Judgement` on one triangle, each checked against that triangle."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from xl_reserving.engine.core.triangle import Triangle
from xl_reserving.engine.methods.judgement import Judgement
from xl_reserving.reading.options import Options
from xl_reserving.reading.options import judgement_keys as keys
from xl_reserving.reading.options.keys import Key
from xl_reserving.reading.origins import find_origin, squeezed, unknown_origin

_NAMES = {key.name for key in vars(keys).values() if isinstance(key, Key)}
_PLAIN = Judgement()


def read_judgement(options: Options, triangle: Triangle) -> Judgement:
    if _NAMES.isdisjoint(options.given):
        return _PLAIN

    def step_index(key: Key[Any], step: int) -> int:
        steps = len(triangle.developments) - 1
        if step > steps:
            raise options.refusal(
                key,
                f"there is no step {step}. Steps count from 1, whatever the headers, and this "
                f"triangle has {steps}. For development past the last column, use tail.",
            )
        return step - 1

    def excluded() -> Iterator[tuple[int, int]]:
        for label, step, onwards in options[keys.EXCLUDE]:
            origin = origin_named(label, triangle)
            if origin is None and onwards and label.startswith("#"):
                continue  # A grid of weights may be larger than its triangle.
            if origin is None:
                raise options.refusal(keys.EXCLUDE, unknown_origin(label, triangle.origins))
            if onwards:
                steps = np.flatnonzero(triangle.has_link[origin])
                yield from ((origin, int(k)) for k in steps[steps >= step - 1])
            elif triangle.has_link[origin, step_index(keys.EXCLUDE, step)]:
                yield origin, step - 1
            else:
                raise options.refusal(
                    keys.EXCLUDE, f"origin {label} has no link ratio in step {step}."
                )
        for period in options[keys.EXCLUDE_CALENDAR]:
            yield from _ending_in(period, triangle, options)

    selected = {step_index(keys.SELECT, step): factor for step, factor in options[keys.SELECT]}
    tail = options[keys.TAIL]
    fitted = options[keys.TAIL_FIT] if isinstance(tail, str) else ()
    return Judgement(
        average=options[keys.AVERAGE],
        last=options[keys.LAST],
        exclude=frozenset(excluded()),
        drop=options[keys.DROP],
        select=tuple(sorted(selected.items())),
        tail=tail,
        tail_se=options[keys.TAIL_SE],
        tail_sigma=options[keys.TAIL_SIGMA],
        tail_fit=tuple(step_index(keys.TAIL_FIT, step) for step in fitted) or None,
        tail_years=options[keys.TAIL_YEARS],
        sigma=options[keys.SIGMA],
        first_share=options[keys.FIRST_SHARE] if triangle.short_months else None,
    )


def origin_named(label: str, triangle: Triangle) -> int | None:
    """By its label, by its place as `#2`, or by the serial number of its date."""
    origin = find_origin(label, triangle.origins)
    if origin is None and re.fullmatch(r"#[1-9][0-9]{0,5}", label):
        return int(label[1:]) - 1 if int(label[1:]) <= len(triangle.origins) else None
    if origin is None and re.fullmatch(r"[0-9]{5}", label):
        return find_origin(float(label), triangle.origins)
    return origin


def _ending_in(period: str, triangle: Triangle, options: Options) -> Iterator[tuple[int, int]]:
    """The link ratios that end in a year, quarter or month."""
    typed = squeezed(period)
    typed = re.sub(r"^(\d{4})[-/]?(q[1-4])$", r"\1\2", typed)

    def names(back: int) -> set[str]:
        end = triangle.diagonal_end(back)
        if end is None or triangle.step_months == 12:
            return {triangle.diagonal_label(back)}
        return {str(end.year), f"{end.year}q{(end.month + 2) // 3}", f"{end.year}-{end.month:02}"}

    ends = triangle.periods_back[:, 1:]
    oldest = int(ends[triangle.has_link].max(initial=0))
    matching = [back for back in range(oldest + 1) if typed in names(back)]
    if not matching:
        raise options.refusal(
            keys.EXCLUDE_CALENDAR,
            f"no link ratio ends in {period}. They end from {triangle.diagonal_label(oldest)} "
            f"to {triangle.diagonal_label(0)}.",
        )
    origins, steps = np.nonzero(triangle.has_link & np.isin(ends, matching))
    return zip(origins.tolist(), steps.tolist(), strict=True)
