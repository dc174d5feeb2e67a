"""A table of treaties, a row for each layer, to a `Programme`."""

import re
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

from xl_reserving.engine.core.errors import ReservingError
from xl_reserving.engine.large_claims.case import Note
from xl_reserving.engine.reinsurance.treaties import (
    EARLIEST,
    LATEST,
    Clause,
    Layer,
    Programme,
    QuotaShare,
)
from xl_reserving.reading.grid import Cell, Grid
from xl_reserving.reading.large_claims.columns import (
    SEGMENT_FIELD,
    SEGMENT_HINT,
    amounts,
    chosen_segment,
    fractions,
    passed_over,
    refuse_any,
    refuse_false_totals,
    segments,
    words,
)
from xl_reserving.reading.large_claims.unread import refuse_unread
from xl_reserving.reading.options import Options
from xl_reserving.reading.options.input_keys import SEGMENT
from xl_reserving.reading.options.keys import BadValue, read_number
from xl_reserving.reading.tables import Field, Records, read_table

MOST_LAYERS_A_YEAR = 20
MOST_REINSTATEMENTS = 50

_OPTIONAL = {
    "name": ("layer", "treaty", "Vertrag", "Bezeichnung"),
    "limit": ("cover", "Haftung", "Haftstrecke", "Limite", "Deckung"),
    "from": ("first origin", "from year", "von", "ab", "von Jahr"),
    "to": ("last origin", "to year", "bis", "bis Jahr"),
    "year": ("origin", "treaty year", "Jahr", "Anfalljahr", "Vertragsjahr"),
    "share": ("placed", "placed share", "Anteil", "Platzierung"),
    "aad": (
        "aggregate deductible",
        "annual aggregate deductible",
        "Jahresselbstbehalt",
        "Jahresfranchise",
    ),
    "aggregate_limit": ("aal", "annual aggregate limit", "Jahreshöchsthaftung", "Jahreslimit"),
    "reinstatements": ("Wiederauffüllungen", "Wiederauffüllung"),
    "reinstatement_rate": ("reinstatement rates", "Wiederauffüllungssatz"),
    "premium": ("Prämie", "Beitrag"),
    "clause": ("index clause", "Klausel", "Indexklausel", "Stabilisierungsklausel"),
    "margin": ("Marge",),
    "quota_share": ("Quote", "Quotenabgabe"),
    "quota_share_order": ("Quotenreihenfolge", "Reihenfolge"),
    "recovery_probability": ("probability", "Wahrscheinlichkeit", "Deckungswahrscheinlichkeit"),
}
_FIELDS = [
    Field("priority", ("retention", "attachment", "deductible", "Priorität", "Selbstbehalt")),
    SEGMENT_FIELD,
    *(Field(name, aliases, required=False) for name, aliases in _OPTIONAL.items()),
]
_HINTS = {
    "aad": "^aad|agg.*(ded|ret)|jahres.*(selbst|sb)",
    "aggregate_limit": "^aal|agg.*(lim|max|cap)|jahres.*(haft|lim|max)",
    "limit": "limit|haftung|plafond",
    "reinstatements": "reinst|wiederauf",
    "clause": "clause|klausel|index|stabili",
    "quota_share_order": "(?<!b)order|inur|reihenfolge|vorweg",
    **SEGMENT_HINT,
}
_YEARLY = re.compile(
    r"agg|annual|(?<!indexed )yearly|(?:per|each|pro|je) (?:year|jahr)|jahres|jährl|p\. ?a\b",
    re.IGNORECASE,
)
"""In brackets, which are otherwise taken for a unit."""
_CLAUSES: dict[Clause, tuple[str, ...]] = {
    "none": ("no", "keine", "nein", "ohne"),
    "full": ("voll",),
    "franchise": ("Integralfranchise",),
    "severe": ("severe inflation", "SIC", "Abzugsfranchise"),
}
_ORDERS = {"before": ("vor", "vorher", "vorweg"), "after": ("nach", "nachher", "danach")}
_UNLIMITED = {"unlimited", "unbegrenzt", "unlimitiert", "illimitiert", "illimité", "∞"}


class ReadTreaties(NamedTuple):
    programme: Programme
    notes: tuple[Note, ...]
    table: Records
    layer_records: list[int]


def read_treaties(grid: Grid, options: Options) -> ReadTreaties:
    """A row without a priority holds only a quota share. A share of 0 marks years without cover."""
    table = read_table(
        replace(grid, rows=[[*map(_bounded, row)] for row in grid.rows]), _FIELDS, options
    )
    refuse_unread(table, _FIELDS, _HINTS, figures=True)
    for name, yearly in (("priority", "aad"), ("limit", "aggregate_limit")):
        if name in table and len(table) and _YEARLY.search(table.header(name)):
            reason = f"would apply to each claim. If it is for all of a year, head it {yearly}"
            raise table.refusal(name, 0, f"{reason}; if not, just {name}.")
    refuse_false_totals(table, "priority")
    table, others = chosen_segment(table, "treaties")
    if options[SEGMENT] is None and len(present := list(filter(None, segments(table)))) > 1:
        raise ReservingError(
            f"{grid.name} holds the treaties of {', '.join(present[:10])}, and each would apply to "
            "every claim. Choose one with the option segment."
        )
    first, last = _years(table)
    quota = fractions(table, "quota_share", np.nan)
    layers = _layers(table, first, last, has_quota=~np.isnan(quota))
    _refuse_overlaps(table, layers)

    orders = words(table, "quota_share_order", _ORDERS)
    shares = {
        int(r): QuotaShare(float(quota[r]), orders[r] == "before", first[r], last[r])
        for r in np.flatnonzero(~np.isnan(quota))
    }
    for (r, one), (s, other) in combinations(shares.items(), 2):
        together = max(one.first, other.first) <= min(one.last, other.last)
        if together and (one.ceded, one.before) != (other.ceded, other.before):
            raise table.refusal(
                "quota_share",
                s,
                f"differs in rate or order from {table.address('quota_share', r)}, for the same "
                "origins. An origin has one quota share: give it once, or the same in each row.",
            )
    programme = Programme(tuple(layers.values()), tuple(shares.values()))
    # Even a column of words may be a term of the treaty.
    notes = tuple(note._replace(warning=True) for note in passed_over(table, "treaties"))
    return ReadTreaties(programme, (*others, *notes), table, list(layers))


def _bounded(cell: Cell) -> Cell:
    return None if isinstance(cell, str) and cell.strip().casefold() in _UNLIMITED else cell


def _years(table: Records) -> tuple[list[int], list[int]]:
    if "year" in table and ("from" in table or "to" in table) and len(table):
        raise table.refusal("year", 0, "stands beside from or to. Give one year, or a span.")
    names = ("year", "year") if "year" in table else ("from", "to")
    first, last = table.years(names[0], EARLIEST), table.years(names[1], LATEST)
    refuse_any(table, "to", last < first, "is before the year in from. Exchange them.")
    return first.tolist(), last.tolist()


def _layers(
    table: Records, first: list[int], last: list[int], has_quota: np.ndarray
) -> dict[int, Layer]:
    priority, share = amounts(table, "priority", np.nan), fractions(table, "share", 1.0)
    limit, aggregate = (amounts(table, name, np.inf) for name in ("limit", "aggregate_limit"))
    aad, premium = amounts(table, "aad", 0.0), amounts(table, "premium", 0.0)
    margin, chance = (
        fractions(table, "margin", np.nan),
        fractions(table, "recovery_probability", 1.0),
    )
    clauses, names = words(table, "clause", _CLAUSES), table.texts("name", blank="")
    for name, values in (("limit", limit), ("aggregate_limit", aggregate)):
        refuse_any(
            table, name, values == 0, "is 0. Give the width, or leave it blank for unlimited."
        )
    has_terms = np.isfinite(limit) | np.isfinite(aggregate) | (aad > 0) | (share < 1) | (chance < 1)
    no_layer = (share == 0) | (has_quota & ~has_terms)
    refuse_any(table, "priority", np.isnan(priority) & ~no_layer, "is blank. Fill it in.")
    counts = table.numbers("reinstatements", np.nan)

    layers = {}
    for r in np.flatnonzero(~np.isnan(priority) | (share == 0)).tolist():
        if clauses[r] in ("franchise", "severe") and np.isnan(margin[r]):
            raise table.refusal("clause", r, "needs a margin. Give one, such as 10%.")
        if clauses[r] is None and margin[r] > 0:
            raise table.refusal("margin", r, "has no clause. Give full, franchise, severe or none.")
        rates, most = _reinstatements(table, r, counts[r], limit[r], aggregate[r])
        width = "Unlimited" if np.isinf(limit[r]) else f"{limit[r]:.15g}"
        layers[r] = Layer(
            float(np.nan_to_num(priority[r])),
            float(limit[r]),
            first[r],
            last[r],
            float(share[r]),
            float(aad[r]),
            float(most),
            rates,
            float(premium[r]),
            clauses[r] or "none",
            float(np.nan_to_num(margin[r])),
            float(chance[r]),
            names[r] or (f"{width} xs {priority[r]:.15g}" if share[r] else "No cover"),
        )
    return layers


def _reinstatements(
    table: Records, record: int, count: float, limit: float, aggregate: float
) -> tuple[tuple[float, ...], float]:
    """Each one's rate, and the aggregate limit."""
    cell = table.cells("reinstatement_rate")[record]
    if np.isnan(count):
        if cell is not None:
            raise table.refusal("reinstatement_rate", record, "needs a number of reinstatements.")
        return (), aggregate
    if not (count.is_integer() and 0 <= count <= MOST_REINSTATEMENTS) or np.isinf(limit):
        reason = f"must be a whole number up to {MOST_REINSTATEMENTS}, on a layer with a limit."
        raise table.refusal("reinstatements", record, f"{reason} Blank is unlimited and free.")
    most = (count + 1) * limit
    if np.isfinite(aggregate) and not np.isclose(aggregate, most):
        reason = f"is not the {most:.15g} that the reinstatements make it. Give one of the two."
        raise table.refusal("aggregate_limit", record, reason)
    typed = "1" if cell is None else str(cell).replace(" %", "%").replace(";", " ")
    try:
        rates = tuple(read_number(text.rstrip(","), 0, 5) for text in typed.split())
    except BadValue as why:
        raise table.refusal(
            "reinstatement_rate", record, f"is no rate such as 100%: {why}"
        ) from None
    if len(rates) not in (1, count):
        reason = f"has {len(rates)} rates for {count:g} reinstatements. Give one, or one for each."
        raise table.refusal("reinstatement_rate", record, reason)
    return rates * int(count) if len(rates) == 1 else rates, most


def _refuse_overlaps(table: Records, layers: dict[int, Layer]) -> None:
    """One layer may take several rows, such as one for each reinsurer, up to 100% in all."""
    placed = {record: layer for record, layer in layers.items() if layer.share}
    for year in sorted({layer.first for layer in placed.values()}):
        covering = {record: layer for record, layer in placed.items() if layer.covers(year)}
        if len(covering) > MOST_LAYERS_A_YEAR:
            reason = f"is one of more than {MOST_LAYERS_A_YEAR} layers for one origin. Merge some."
            raise table.refusal("priority", max(covering), reason)
        for (r, one), (s, other) in combinations(covering.items(), 2):
            top = min(one.priority + one.limit, other.priority + other.limit)
            if max(one.priority, other.priority) >= top * (1 - 1e-12):
                continue
            band = one.priority, one.limit
            same = [x.share for x in covering.values() if (x.priority, x.limit) == band]
            if (other.priority, other.limit) != band or sum(same) > 1 + 1e-9:
                raise table.refusal(
                    "priority",
                    s,
                    f"begins a layer that overlaps the one in {table.address('priority', r)}, for "
                    "the same origins. The limit is a layer's width; check it, and from and to.",
                )
