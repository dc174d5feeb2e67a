"""A triangle that remembers how it was read."""

from collections.abc import Callable
from dataclasses import dataclass

from xl_reserving.engine.core.triangle import Month, Triangle
from xl_reserving.engine.core.wording import counted
from xl_reserving.reading.periods import PERIOD_NAMES, Period


class _OnFirstUse:
    """A field that may be given as a function. Wording the notes takes longer than Mack's error."""

    def __set_name__(self, _: type, name: str) -> None:
        self.name = name

    def __get__(self, owner: object, _: type) -> tuple[str, ...]:
        if owner is None:
            return ()
        if callable(notes := owner.__dict__[self.name]):
            notes = owner.__dict__[self.name] = notes()
        return notes

    def __set__(
        self, owner: object, notes: tuple[str, ...] | Callable[[], tuple[str, ...]]
    ) -> None:
        owner.__dict__[self.name] = notes


@dataclass(frozen=True, eq=False)
class ReadTriangle(Triangle):
    notes: _OnFirstUse = _OnFirstUse()
    remarks: _OnFirstUse = _OnFirstUse()
    """Where the amounts stood, what was assumed and what was passed over. Warnings are `notes`."""
    periods: tuple[Period, ...] | None = None
    """Each origin's period, if the labels are dates."""
    newest_first: bool = False
    """The user's rows ran the other way, so a bare column beside them may do so too."""

    @property
    def account(self) -> tuple[str, ...]:
        """How the range was read, in sentences."""
        origins, columns = self.origins, self.developments
        shape = (
            f"{counted(len(origins), 'origin')} ({origins[0]} to {origins[-1]}), each a "
            f"{PERIOD_NAMES[self.origin_months]}, by "
            f"{counted(len(columns), 'development ' + PERIOD_NAMES[self.step_months])} "
            f"({columns[0]} to {columns[-1]})."
        )
        date = f", at the end of {month_text(self.valuation)}," if self.valuation else ""
        return (shape, f"The latest diagonal{date} totals {self.latest.sum():,.2f}.", *self.remarks)


def month_text(month: Month) -> str:
    return f"{month.year}-{month.month:02}"


def where_read(first: str, last: str, origins: bool, header: bool) -> str:
    labels = {
        (True, True): "with origins and a header",
        (True, False): "with origins but no header",
        (False, True): "with a header but no origins, so those are numbered from 1",
        (False, False): "without labels, so origins and columns are numbered from 1",
    }
    return f"The amounts run from {first} to {last}, {labels[origins, header]}."


ASSUMED_YEARS = (
    "No label gives the periods' length, so an origin is assumed to be a year. "
    "If it is not, give origin_period=quarter, half_year or month."
)
