"""Summing records to a triangle that ties to them."""

import math
from contextlib import suppress

import numpy as np

from xl_reserving.engine.core.arrays import Flags, Floats, Ints
from xl_reserving.engine.core.errors import ReservingError
from xl_reserving.engine.core.wording import counted, listed
from xl_reserving.reading.options import input_keys as keys
from xl_reserving.reading.origins import squeezed
from xl_reserving.reading.periods import month_at
from xl_reserving.reading.tables import Records
from xl_reserving.reading.triangles.amounts import (
    looks_cumulative,
    looks_incremental,
)
from xl_reserving.reading.triangles.oddities import name_cells, with_oddities
from xl_reserving.reading.triangles.records import doubts
from xl_reserving.reading.triangles.records.layout import Layout, lay_out
from xl_reserving.reading.triangles.records.movements import (
    Source,
    changes,
    choose_sources,
    codes_of,
    firsts,
)
from xl_reserving.reading.triangles.result import ReadTriangle, month_text

_NO_SEGMENT = "(blank)"


def build_triangle(table: Records) -> ReadTriangle:
    if not len(table):
        raise ReservingError(f"{table.grid.name} has headers but no records.")
    table, title, sources = choose_sources(table)
    build = _Build(table, lay_out(table, by_report=not sources))
    moves = sum(map(build.movements, sources)) if sources else build.counts()
    return build.triangle(np.asarray(moves), title)


class _Build:
    def __init__(self, table: Records, layout: Layout) -> None:
        self.table, self.layout, self.options = table, layout, table.options
        self.remarks: list[str] = []
        self.notes: list[str] = []
        self.segments, names = codes_of(table, "segment", _NO_SEGMENT)
        self.in_segment = self._chosen_segment(names)
        self.chosen = self.in_segment & layout.known
        self.unknown = np.zeros(layout.shape, bool)
        """Cells for which a table of amounts to date has no row."""
        self.origins = [self._name(period.start, str(period)) for period in layout.periods]
        self.developments = [
            str((k + 1) * layout.step - layout.lead) for k in range(layout.shape[1])
        ]

    def _name(self, start: int, dated: str) -> str:
        layout = self.layout
        if not layout.origins.dated:
            return str(start // layout.periods[0].months)
        return dated if start % layout.periods[0].months == 0 else f"{dated}-01"

    def _chosen_segment(self, names: list[str]) -> Flags:
        wanted = self.options[keys.SEGMENT]
        if wanted is None:
            if len(names) > 1:
                self.remarks.append(
                    f"The segments {listed(names, 8)} were summed; the option segment picks one."
                )
            return np.ones(len(self.table), bool)
        if "segment" not in self.table:
            raise self.options.refusal(
                keys.SEGMENT, f"{self.table.grid.name} has no column headed segment."
            )
        codes = [code for code, name in enumerate(names) if squeezed(name) == squeezed(wanted)]
        if not codes:
            raise self.options.refusal(
                keys.SEGMENT, f"there is no segment {wanted}, only {listed(names, 12)}."
            )
        if _NO_SEGMENT in names:
            where = self.table.address(
                "segment", int((self.segments == names.index(_NO_SEGMENT)).argmax())
            )
            self.notes.append(f"Records without a segment, as in {where}, were left out.")
        self.remarks.append(f"Only the segment {names[codes[0]]} was taken.")
        return np.isin(self.segments, codes)

    def owners(self) -> Ints:
        """Whose amount to date a record states: a claim's, or else its segment's and origin's."""
        table, first = self.table, self.layout.origins.first
        if "claim" not in table:
            return self.segments * 100_000 + first
        owners = codes_of(table, "claim")[0] * (int(self.segments.max()) + 1) + self.segments
        _, earliest, places = np.unique(owners, return_index=True, return_inverse=True)
        moved = self.layout.rows != self.layout.rows[earliest][places]
        if moved.any():
            record = int(moved.argmax())
            name = self.layout.origin_name
            raise table.refusal(
                name,
                record,
                f"gives the claim another origin than {table.address(name, int(earliest[places[record]]))} "
                "does. Give each claim one origin, and each its own number.",
            )
        return owners

    def counts(self) -> Floats:
        table, layout = self.table, self.layout
        if "claim" not in table and not layout.time_name.startswith("report"):
            raise self.options.refusal(
                keys.AMOUNT,
                "counting needs a column headed claim, or a row for each claim with its report date.",
            )
        when = (
            "its " + table.header(layout.time_name)
            if layout.time_name.startswith("report")
            else "its first record"
        )
        self.remarks.append(f"Each claim counts from {when}.")
        return firsts(self.owners(), layout.moments) if "claim" in table else np.ones(len(table))

    def movements(self, source: Source) -> Floats:
        table, layout, header = self.table, self.layout, self.table.header(source.name)
        if layout.time_name.startswith("report"):
            raise ReservingError(
                f"{table.grid.name} has no column headed date, calendar year or development, to say "
                f"when each {header} was booked. With only report dates, give amount=count."
            )
        amounts = table.numbers(source.name, blank=np.nan)
        if not self._is_level(source, amounts):
            self.remarks.append(f"{header} was taken as each record's movement, and summed.")
            if blanks := int((np.isnan(amounts) & self.chosen).sum()):
                self.remarks.append(
                    f"It is blank in {counted(blanks, 'record')}, which add nothing."
                )
            doubts.refuse_unsigned(table, source.name, amounts)
            self._tie_to_total_row(source.name, amounts)
            return np.nan_to_num(amounts)
        self.remarks.append(f"{header} was taken as the amount to date.")
        if source.name == "reserve":
            doubts.refuse_changes_as_reserves(table, amounts)
        pooled = "claim" not in table
        if pooled:
            self._check_cells(amounts, header)
        owners, days = self.owners(), layout.times.days
        at_period_ends = ((days <= 1) | (days >= 28)).all()
        if source.name == "reserve" and not pooled and at_period_ends:
            own, columns = self.chosen, layout.columns[self.chosen]
            reached = layout.reached[layout.rows[own]]
            self.notes += doubts.stale_reserve_notes(amounts[own], owners[own], columns, reached)
        return changes(amounts, owners, layout.moments, pooled=pooled)

    def _is_level(self, source: Source, amounts: Floats) -> bool:
        """By the header, the option, or the look of the records. Where these disagree, refuse."""
        table, layout, given = self.table, self.layout, self.options[keys.VALUES]
        if source.name.startswith("reserve") or (source.is_level is not None and given is None):
            return bool(source.is_level)
        header = table.header(source.name)
        if given and source.is_level not in (None, given == "cumulative"):
            raise self.options.refusal(
                keys.VALUES,
                f"the header {header} says otherwise. Leave the option out, or rename the column.",
            )
        if given:
            return given == "cumulative"
        sums = layout.sums(np.nan_to_num(amounts), self.chosen)
        stated = layout.sums(np.ones(len(table)), self.chosen) > 0
        sums = np.where(stated, sums, np.nan)
        single = (
            self._repeated() is None and layout.times.months is not None and "claim" not in table
        )
        doubtful = (
            looks_incremental(sums)
            if single
            else looks_cumulative(sums) or source.name == "incurred"
        )
        if "claim" in table and not doubtful:
            # Where only the claims that moved have a row, the cells' sums do not show it.
            with suppress(ReservingError):  # Movements can be summed without their claims' numbers.
                claims = codes_of(table, "claim")[0]
                doubtful = doubts.rise_within_claims(amounts, claims, layout.moments)
        if doubtful:
            raise ReservingError(
                f"The column {header} of {table.grid.name} could hold movements or amounts to date. Give "
                "the option values=incremental for the first, or values=cumulative for the second."
            )
        return single

    def _repeated(self) -> tuple[int, int] | None:
        """Two records of one segment, origin and date."""
        layout, records = self.layout, np.flatnonzero(self.chosen)
        key = ((self.segments * 100_000 + layout.origins.first) * 100_000 + layout.times.last)[
            records
        ]
        order = np.argsort(key, kind="stable")
        twice = np.flatnonzero(np.diff(key[order]) == 0)
        return (
            (int(records[order[twice[0]]]), int(records[order[twice[0] + 1]]))
            if len(twice)
            else None
        )

    def _check_cells(self, amounts: Floats, header: str) -> None:
        """Amounts to date by origin: each must be there once, and a missing one is unknown."""
        table, layout = self.table, self.layout
        if pair := self._repeated():
            first, second = (table.address(layout.time_name, record) for record in pair)
            if not table.unused:
                raise ReservingError(
                    f"The records of {first} and {second} have the same origin and date. Remove one; "
                    "or give values=incremental if both are movements."
                )
            self.notes.append(
                f"Records with the same origin and date, as in {first} and {second}, were added up."
            )
        if self.options[keys.BLANKS] == "zero":
            return
        starts = np.array([period.start for period in layout.periods])
        ends = np.minimum(
            starts[:, None] + (np.arange(layout.shape[1]) + 1) * layout.step - layout.lead - 1,
            layout.valuation,
        )
        closing = self.chosen & ~np.isnan(amounts)
        closing[closing] = (
            layout.times.last[closing] == ends[layout.rows[closing], layout.columns[closing]]
        )
        self.unknown |= layout.sums(np.ones(len(table)), closing) == 0

    def _tie_to_total_row(self, name: str, amounts: Floats) -> None:
        table = self.table
        if not table.total_rows:
            return
        row, column = table.total_rows[-1], table.columns[name]
        stated, total = table.grid.rows[row][column], float(np.nansum(amounts))
        if (
            isinstance(stated, float)
            and len(table.total_rows) == 1
            and not math.isclose(stated, total, rel_tol=1e-9, abs_tol=0.51)
        ):
            self.notes.append(
                f"The total in {table.grid.address(row, column)} is {stated:,.2f}, but the "
                f"records sum to {total:,.2f}. Rows may be missing."
            )

    def triangle(self, moves: Floats, title: str) -> ReadTriangle:
        table, layout = self.table, self.layout
        if self.options[keys.SIGN] == "reverse" and title != "count":
            moves = 0.0 - moves
            self.remarks.append("The signs were reversed.")
        values = np.cumsum(layout.sums(moves, self.chosen), axis=1)
        # What is left when a reserve of 0.1 + 0.2 is released as 0.3 is nothing.
        values[
            np.abs(values) <= 1e-12 * np.cumsum(layout.sums(np.abs(moves), self.chosen), axis=1)
        ] = 0.0
        values, rows = self._without_unknown(values)
        origins, developments = (
            [self.origins[r] for r in rows],
            self.developments[: values.shape[1]],
        )
        valuation = month_at(layout.valuation) if layout.origins.dated else None
        if valuation and layout.short and keys.VALUATION not in self.options:
            self.notes.append(
                f"The latest record is of {month_text(valuation)}, which was taken as the valuation date. "
                "If the extract is complete to a later date, give it as valuation."
            )
        earliest, oldest = int(layout.times.first.min()), layout.periods[0]
        if valuation and not self.unknown.any() and earliest >= oldest.start + 2 * oldest.months:
            self.notes.append(
                f"The earliest record is of {month_text(month_at(earliest))}, long after origin "
                f"{origins[0]}. If earlier amounts are missing, leave out the origins before then."
            )
        if title != "count":
            self.notes += doubts.column_notes(table, layout.origin_name, self.chosen, moves)
        total, later = moves[self.in_segment].sum(), self.in_segment & ~layout.known
        tie = f"The records total {total:,.2f}"
        if later.any():
            tie += f", of which {moves[later].sum():,.2f} falls after the valuation date"
        skipped = len(table.total_rows) + len(table.note_rows)
        remarks = (
            f"Built as {title} by {table.header(layout.origin_name)} and "
            f"{table.header(layout.time_name)}, from {counted(int(self.chosen.sum()), 'record')} "
            f"that begin in {table.address(layout.origin_name, 0)}.",
            f"{tie}.",
            *self.remarks,
            *([f"Passed over: {counted(skipped, 'row')} of totals or notes."] if skipped else []),
            *([f"Columns not used: {listed([*table.unused], 12)}."] if table.unused else []),
        )
        triangle = ReadTriangle(
            values,
            tuple(origins),
            tuple(developments),
            layout.reached[rows],
            layout.step,
            layout.periods[0].months,
            valuation,
            layout.short,
            tuple(self.notes),
            remarks,
            tuple(layout.periods[r] for r in rows) if valuation else None,
        )
        return with_oddities(triangle)

    def _without_unknown(self, values: Floats) -> tuple[Floats, Ints]:
        """The amounts, less origins and last columns without any record, and the rows kept."""
        layout, stated = self.layout, self.layout.past & ~self.unknown
        columns = np.flatnonzero(stated.any(axis=0))
        rows = np.union1d(np.flatnonzero(stated.any(axis=1)), layout.rows[self.chosen])
        if not len(columns):
            raise ReservingError(f"{self.table.grid.name} has no amount at the end of any period.")
        # One record short of a triangle is a lost record, not a trapezoid.
        width = int(columns[-1]) + 1
        width += int((layout.reached >= width).sum() == 1)
        unknown = self.unknown[rows, :width]
        origins = [self.origins[r] for r in rows]
        lacking = unknown & (
            np.arange(width) == np.minimum(layout.reached[rows], width - 1)[:, None]
        )
        if lacking.any():
            raise ReservingError(
                f"{self.table.grid.name} has no amount to date on the latest diagonal at "
                f"{name_cells(lacking, origins, self.developments)}. Add the record; or give blanks=zero if "
                "nothing moved, or values=incremental if the amounts are movements."
            )
        if unknown.any():
            self.notes.append(
                f"No amount is known at {name_cells(unknown, origins, self.developments)}."
            )
        return np.where(unknown, np.nan, values[rows, :width]), rows
