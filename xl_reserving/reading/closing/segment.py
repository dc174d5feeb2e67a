"""A segment's blocks to a `Segment`."""

import math
from dataclasses import replace

import numpy as np

from xl_reserving.engine.closing.flows import Loadings
from xl_reserving.engine.closing.large import LargeClaims
from xl_reserving.engine.closing.segment import Amounts, Approach, Books, Override, Pick, Segment
from xl_reserving.engine.core.arrays import Floats
from xl_reserving.engine.core.errors import ReservingError
from xl_reserving.engine.core.triangle import Triangle
from xl_reserving.engine.methods.one_triangle.methods import METHODS
from xl_reserving.layouts import closing as layout
from xl_reserving.reading.closing.blocks import Blocks, filled, settings_in
from xl_reserving.reading.closing.choices import LARGE, Judged, read_judged, read_selected
from xl_reserving.reading.closing.doubts import doubts_of
from xl_reserving.reading.closing.events import read_events
from xl_reserving.reading.closing.places import refuse_misplaced
from xl_reserving.reading.closing.triangles import read_triangles, refuse_another_date
from xl_reserving.reading.grid import Grid
from xl_reserving.reading.judgement import origin_named, read_judgement
from xl_reserving.reading.large_claims import read_case, read_sampling
from xl_reserving.reading.methods import read_inputs
from xl_reserving.reading.options import Options
from xl_reserving.reading.options import closing_keys as keys
from xl_reserving.reading.options.judgement_keys import EXCLUDE
from xl_reserving.reading.options.simulation_keys import METHOD, PATHS, read_settings
from xl_reserving.reading.options.valuation_keys import USP_CREDIBILITY

_AMOUNTS: tuple[Amounts, ...] = ("paid", "incurred")


def read_segment(name: str, blocks: Blocks, closing: Options, overriding: Options) -> Segment:
    """The closing's options give way to the segment's, and those to the `overriding` ones."""
    stated = settings_in(blocks, layout.SEGMENT_SETTINGS)
    judged = read_judged(filled(blocks, layout.JUDGEMENT), overriding)
    refuse_misplaced(stated, judged.options)
    own = closing | stated
    options = {amounts: own | judged.options[amounts] | overriding for amounts in _AMOUNTS}
    own |= overriding
    for given in options.values():
        refuse_another_date(given, closing)
    triangles = read_triangles(blocks, options)
    paid, base = triangles["paid"], own[keys.BASE_TRIANGLE]
    if "incurred" not in triangles:
        if base == "incurred":
            raise own.refusal(keys.BASE_TRIANGLE, "the incurred triangle is empty.")
        if where := judged.cells.get("incurred"):
            raise ReservingError(
                f"The options in {where} are for the incurred triangle, which is empty."
            )

    usual = {amounts: Pick(amounts, ((options[amounts][METHOD], 1.0),)) for amounts in _AMOUNTS}
    selected = read_selected(filled(blocks, layout.SELECTION), paid, usual, base, own)
    events, taken_out = read_events(
        filled(blocks, layout.EVENTS), filled(blocks, layout.EVENT_HISTORY), paid, own
    )
    approaches = {amounts: _approach(t, options[amounts]) for amounts, t in triangles.items()}
    settings = read_settings(options[base])
    if settings.paths != read_settings(closing).paths:
        raise options[base].refusal(PATHS, "all segments take the closing's number of paths.")
    reason = own[keys.RESTATEMENT]
    restated = [Override("History", "Restated since last year", reason)] if reason else []
    segment = Segment(
        name,
        triangles,
        approaches,
        selected.premiums,
        selected.picks,
        events,
        _large_claims(blocks, judged, own, overriding, _by_year(paid, selected.exposure)),
        Loadings(own[keys.HANDLING_RATE], own[keys.DEFAULT_PROBABILITY], own[keys.RECOVERY_RATE]),
        base,
        options[base][METHOD],
        settings,
        own[keys.SOLVENCY_SEGMENT],
        own[USP_CREDIBILITY],
        Books(*(own[key] for key in keys.OF_THE_YEAR)),
        (*judged.overrides, *selected.overrides, *taken_out, *restated),
        own[keys.FORMER_NAME],
        reason,
    )
    _refuse_missing_priors(segment)
    return replace(segment, doubts=tuple(doubts_of(segment, judged.options, selected.exposure)))


def _approach(triangle: Triangle, options: Options) -> Approach:
    judgement = read_judgement(options, triangle)
    rows = [(origin_named(label, triangle), step) for label, step, on in options[EXCLUDE] if on]
    onwards = tuple((triangle.origins[row], step - 1) for row, step in rows if row is not None)
    return Approach(judgement, read_inputs(triangle, options), onwards)


def _large_claims(
    blocks: Blocks, judged: Judged, own: Options, overriding: Options, exposure: Grid | None
) -> LargeClaims | None:
    claims = filled(blocks, layout.CLAIMS)
    treaties, index, annuities, mortality = (
        filled(blocks, name)
        for name in (layout.TREATIES, layout.INDEX, layout.ANNUITIES, layout.MORTALITY)
    )
    if claims is None:
        unused = [g.address(1, 0) for g in (treaties, annuities) if g] + [
            judged.cells.get(LARGE, "")
        ]
        if unused[0]:
            raise ReservingError(
                f"What stands in {unused[0]} applies to large claims, and none are listed. List them, "
                "or clear it. A quota share alone goes into the selection by origin."
            )
        return None
    # The closing's paths are too many for a claim-by-claim simulation, which has its own number.
    options = _without_paths(own) | judged.options[LARGE] | _without_paths(overriding)
    case = read_case(claims, treaties, options, exposure, index, annuities, mortality)
    return LargeClaims(case, read_sampling(options))


def _without_paths(options: Options) -> Options:
    return replace(options, given={k: v for k, v in options.given.items() if k != PATHS.name})


def _by_year(paid: Triangle, exposure: Floats) -> Grid | None:
    if np.isnan(exposure).all() or paid.valuation is None:
        return None
    years = (paid.valuation.year - paid.reached).tolist()
    rows = [
        [float(y), None if math.isnan(e) else e]
        for y, e in zip(years, exposure.tolist(), strict=True)
    ]
    return Grid(rows, "the selection's column Exposure")


def _refuse_missing_priors(segment: Segment) -> None:
    """The methods would ask for a volume or a prior, which a closing calls otherwise."""
    for origin, pick, premium in zip(segment.origins, segment.picks, segment.premiums, strict=True):
        if pick.amounts not in segment.approaches or not math.isnan(pick.ultimate):
            continue
        inputs = segment.approaches[pick.amounts].inputs
        for method in (METHODS[name] for name, weight in pick.weights if weight):
            lacking = "Premium" if method.rests_on and math.isnan(premium) else ""
            if method.rests_on == "prior" and inputs.prior_from:
                continue
            if (
                method.rests_on == "prior"
                and math.isnan(pick.loss_ratio)
                and inputs.loss_ratio is None
            ):
                lacking = lacking or "Loss ratio"
            if lacking:
                raise ReservingError(
                    f"Origin {origin} is reserved by {method.title}, which needs its {lacking} in "
                    "the selection by origin. Fill that in."
                )
