"""Gross, ceded and net by origin, claim, layer and year. `... error` is a Monte Carlo standard error."""

from collections.abc import Sequence

import numpy as np

from xl_reserving.engine.core.arrays import Floats, Ints, ratio
from xl_reserving.engine.core.distribution import Distribution, reaches
from xl_reserving.engine.core.triangle import Triangle
from xl_reserving.engine.large_claims.case import Basis, Case, Horizon
from xl_reserving.engine.large_claims.combined import Combined
from xl_reserving.engine.large_claims.estimate import Estimate, Means
from xl_reserving.engine.large_claims.shortcuts import shortcuts
from xl_reserving.engine.reinsurance.treaties import EARLIEST, LATEST
from xl_reserving.reports.simulation_tables import LEVELS
from xl_reserving.reports.table import (
    TOTAL,
    Column,
    Kind,
    Table,
    Value,
    label,
    origin_column,
    with_total,
)

BASES: tuple[Basis, ...] = ("gross", "ceded", "net")
HORIZONS: dict[str, Horizon] = {"Ultimate": "ultimate", "One-year": "one_year"}
SCOPE = "Scope"


def scoped(columns: Sequence[Column], case: Case) -> Table:
    """Every table says whether late claims are in it: in its Total row, or else in its first."""
    first = columns[0].values
    scope: list[Value] = [None] * len(first)
    if scope:
        scope[-1 if first[-1] == TOTAL else 0] = case.scope
    return Table([*columns, Column(SCOPE, scope, "text")])


def year_column(years: Ints, header: str = "Origin") -> Column:
    return origin_column(map(str, years), header)


def _bases(gross: Means, ceded: Means, net: Means) -> list[Column]:
    named = {"Gross": gross, "Ceded": ceded, "Net": net}
    return [
        *(Column(name, means.values) for name, means in named.items()),
        *(Column(f"{name} error", means.errors) for name, means in named.items()),
    ]


def origin_table(estimate: Estimate) -> Table:
    model, short = estimate.model, shortcuts(estimate.cover)
    histories, known = model.histories, len(model.known)

    def summed(by_claim: Floats) -> Floats:
        return with_total(model.by_origin(by_claim))

    def late(basis: Basis) -> Floats:
        return with_total(estimate.by_claim(basis).values[known:-1])

    return scoped(
        [
            year_column(estimate.origins),
            Column("Claims", summed(np.ones(known)), "count"),
            Column("Open", summed(1.0 * (histories.reserve[:, -1] > 0)), "count"),
            Column("Paid", summed(histories.paid.sum(axis=1))),
            Column("Case reserve", summed(histories.reserve[:, -1])),
            *_bases(*map(estimate.by_origin, BASES)),
            Column("Late gross", late("gross")),
            Column("Late ceded", late("ceded")),
            Column("Ceded on mean", summed(short.on_mean)),
            Column("Ceded by ratio", summed(short.by_ratio)),
            Column("Annuities", with_total(estimate.annuity_flows.sum(axis=1))),
            Column("Reinstatement premium", with_total(estimate.premium_flows.sum(axis=1))),
        ],
        estimate.case,
    )


def claim_table(estimate: Estimate) -> Table:
    """The known claims, then a row for each origin's late claims."""
    model, short = estimate.model, shortcuts(estimate.cover)
    histories, known = model.histories, len(model.known)
    late = np.unique(np.array([group.origin for group in model.late[1]], np.int64))
    rows = np.concatenate([np.arange(known), known + late, [-1]])
    first = estimate.case.first_origin

    def of_known(header: str, values: Floats) -> Column:
        return Column(header, np.concatenate([values, np.full(len(late), np.nan), [values.sum()]]))

    def whole(header: str, values: Ints) -> Column:
        return Column(header, [*values.tolist(), *[None] * (len(rows) - len(values))], "text")

    names = [*map(label, histories.names), *["Late claims"] * len(late), TOTAL]
    means = (Means(m.values[rows], m.errors[rows]) for m in map(estimate.by_claim, BASES))
    return scoped(
        [
            Column("Claim", names, "text"),
            whole("Origin", first + np.append(histories.origin, late)),
            whole("Large since", first + histories.entry),
            whole("Class", model.classes.of[:, -1]),
            of_known("Paid", histories.paid.sum(axis=1)),
            of_known("Case reserve", histories.reserve[:, -1]),
            *_bases(*means),
            of_known("Ceded on mean", short.on_mean),
            of_known("Ceded by ratio", short.by_ratio),
            of_known("Ceded to date", short.ceded_to_date),
            of_known("Ceded case reserve", short.ceded_case_reserve),
        ],
        estimate.case,
    )


def dearest_first(claims: Table) -> Table:
    """The claim table with its known claims in falling order of gross."""
    gross, known = np.array(claims["Gross"].values), claims["Large since"].values
    count = sum(year is not None for year in known)
    rows = [*np.argsort(-gross[:count], kind="stable"), *range(count, len(gross))]
    return Table([Column(c.header, [c.values[r] for r in rows], c.kind) for c in claims.columns])


def layer_table(estimate: Estimate, level: float) -> Table:
    layers, ceded = estimate.case.programme.layers, estimate.by_layer()
    has_quota = bool(estimate.cover.quota_share.any())
    rows = [n for n, layer in enumerate(layers) if layer.share] + [len(layers)] * has_quota + [-1]
    shown = [layer for layer in layers if layer.share]

    def terms(header: str, values: Sequence[Value], kind: Kind = "amount") -> Column:
        return Column(header, [*values, *[None] * (len(rows) - len(values))], kind)

    numbers = np.array([slot.number for slot in estimate.cover.slots], np.int64)
    premiums = estimate.slot_premiums.sum(axis=1)
    by_layer = np.array([premiums[numbers == number].sum() for number in range(len(layers) + 1)])
    risks = []
    for name, horizon in HORIZONS.items():
        paths = estimate.layer_paths(horizon)
        own = [*map(Distribution, paths), Distribution(paths.sum(axis=0))]
        risks += _risk(name, [own[row] for row in rows], level)[:3]
    return scoped(
        [
            Column(
                "Layer", [*(x.name for x in shown), *["Quota share"] * has_quota, TOTAL], "text"
            ),
            terms("From", [None if x.first == EARLIEST else x.first for x in shown], "text"),
            terms("To", [None if x.last == LATEST else x.last for x in shown], "text"),
            terms("Priority", [x.priority for x in shown]),
            terms("Limit", [None if np.isinf(x.limit) else x.limit for x in shown]),
            terms("Share", [x.share for x in shown], "percent"),
            Column("Ceded", ceded.values[rows]),
            Column("Ceded error", ceded.errors[rows]),
            Column("Reinstatement premium", with_total(by_layer)[rows]),
            *risks,
        ],
        estimate.case,
    )


def cashflow_table(estimate: Estimate) -> Table:
    """A row for each future year, and no total, so that it can be discounted as it stands."""
    case, years = estimate.case, estimate.model.future_years
    means = (Means(m.values[:-1], m.errors[:-1]) for m in map(estimate.by_year, BASES))
    return scoped(
        [
            Column("Year", (case.valuation + 1 + np.arange(years)).tolist(), "text"),
            *_bases(*means),
            Column("Annuities", estimate.annuity_flows.sum(axis=0)),
            Column("Reinstatement premium", estimate.premium_flows.sum(axis=0)),
        ],
        case,
    )


def _risk(name: str, distributions: Sequence[Distribution], level: float) -> list[Column]:
    """Quantiles are blank where no path lies beyond the level."""
    measures = np.full((4, len(distributions)), np.nan)
    if reaches(distributions[0].paths, level):
        measures = np.array([(*d.quantile(level), *d.tvar(level)) for d in distributions]).T
    headers = (f"{name} {what}" for what in ("quantile", "quantile error", "TVaR", "TVaR error"))
    return [
        Column(f"{name} SD", [d.sd.value for d in distributions]),
        *map(Column, headers, measures),
    ]


def _with_total(paths: Floats) -> list[Distribution]:
    return [*map(Distribution, paths), Distribution(paths.sum(axis=0))]


def risk_table(estimate: Estimate, basis: Basis, level: float) -> Table:
    best = estimate.by_origin(basis).values
    columns = [year_column(estimate.origins), Column(basis.capitalize(), best)]
    columns.append(Column("Level", np.full(len(best), level), "percent"))
    for name, horizon in HORIZONS.items():
        risk = _risk(name, _with_total(estimate.paths(basis, horizon)), level)
        columns += [*risk, Column(f"{name} risk capital", np.array(risk[1].values) - best)]
    return scoped(columns, estimate.case)


def quantile_table(estimate: Estimate) -> Table:
    """The total on each basis and horizon, at those of the levels that some path lies beyond."""
    levels = [level for level in LEVELS if reaches(estimate.sampling.paths, level)]
    values, errors = [], []
    for name, horizon in HORIZONS.items():
        for basis in BASES:
            total = estimate.distribution(basis, horizon)
            quantile, error = np.array([total.quantile(level) for level in levels]).T
            values.append(Column(f"{name} {basis}", quantile))
            errors.append(Column(f"{name} {basis} error", error))
    return scoped([Column("Level", levels, "percent"), *values, *errors], estimate.case)


def combined_table(case: Case, parts: Combined, basis: Basis, level: float) -> Table:
    best, paths = with_total(parts.attritional + parts.large), _with_total(parts.paths)
    sd, quantile, error, tvar, tvar_error = (np.array(c.values) for c in _risk("", paths, level))
    return scoped(
        [
            year_column(parts.origins),
            Column("Attritional", with_total(parts.attritional)),
            Column("Large", with_total(parts.large)),
            Column(basis.capitalize(), best),
            Column("SD", sd),
            Column("CV", ratio(sd, abs(best)), "percent"),
            Column("Level", np.full(len(best), level), "percent"),
            Column("Quantile", quantile),
            Column("TVaR", tvar),
            Column("Risk capital", quantile - best),
            Column("Quantile error", error),
            Column("TVaR error", tvar_error),
        ],
        case,
    )


def triangle_table(triangle: Triangle, amounts: Floats) -> Table:
    origins = Column("Origin", [*map(label, triangle.origins)], "text")
    return Table([origins, *map(Column, triangle.developments, amounts.T)])
