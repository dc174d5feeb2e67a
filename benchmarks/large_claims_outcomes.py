"""The estimates for two reference books, beside what their known large claims went on to cost."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from tests.shared import SHARED, rows_of
from xl_reserving import functions

CLAIMS = SHARED / "reference/claims"


class Book(NamedTuple):
    rows: list[list]
    priority: float
    limit: float
    options: str
    gross: float
    ceded: float
    ceded_by_claim: dict[float, float] | None = None

    @property
    def treaty(self) -> list[list]:
        return [["priority", "limit"], [self.priority, self.limit]]


def motor() -> Book:
    """The file holds no later years. What was paid in them comes from the book's makers."""
    rows = rows_of(CLAIMS / "motor_liability.csv")
    return Book(rows, 1_500_000, 10_000_000, "threshold=400000", 450.1e6, 191.4e6)


def splice(threshold: float = 200_000, priority: float = 500_000, limit: float = 2_000_000) -> Book:
    """Cut at year 10. The outcome is read off the later rows, without the product."""
    header, *rows = rows_of(CLAIMS / "splice_yearly.csv")
    large, so_far, in_all = set(), defaultdict(float), {}
    for row in (dict(zip(header, row, strict=True)) for row in rows):
        claim, paid = row["claim_id"], row["cumulative_paid"]
        in_all[claim] = paid
        if row["calendar_year"] <= 10:
            so_far[claim] = paid
            if paid + row["case_reserve"] > threshold:
                large.add(claim)

    def layer(amount: float) -> float:
        return min(max(amount - priority, 0), limit)

    gross = sum(in_all[claim] - so_far[claim] for claim in large)
    ceded = {claim: layer(in_all[claim]) - layer(so_far[claim]) for claim in large}
    options = f"threshold={threshold}; valuation=10"
    return Book([header, *rows], priority, limit, options, gross, sum(ceded.values()), ceded)


def estimates(book: Book, options: str = "") -> dict:
    """The Total row of XL_TABLE."""
    header, *_, total = functions.XL_TABLE(book.rows, book.treaty, f"{book.options}; {options}")
    return dict(zip(header, total, strict=True))


def by_reserve(book: Book) -> None:
    """Ceded on the open claims, in fifths by their reserve; and the sampling error of each miss."""
    columns = {}
    for options in ("", "persistence=estimated"):
        header, *rows, _ = functions.XL_CLAIMS(book.rows, book.treaty, f"{book.options}; {options}")
        at = [header.index(name) for name in ("Claim", "Case reserve", "Ceded")]
        table = np.array([[row[k] for k in at] for row in rows], float)
        claims, reserves, columns[options or "Defaults"] = table[table[:, 1] > 0].T
    paid = np.array([book.ceded_by_claim[claim] for claim in claims])
    print(f"\n| Case reserve up to | Really ceded | {' | '.join(columns)} |\n|---|---|---|---|")
    for fifth in np.array_split(np.argsort(reserves), 5):
        sums = " | ".join(f"{x[fifth].sum() / 1e6:.1f}" for x in (paid, *columns.values()))
        print(f"| {reserves[fifth].max():,.0f} | {sums} |")
    errors = (f"{(x - paid).std() * len(paid) ** 0.5 / 1e6:.1f}" for x in columns.values())
    print(f"| Standard error of the miss, {len(paid)} claims | | {' | '.join(errors)} |")


def main() -> None:
    inflation = "past_inflation=2%; future_inflation=2%"
    runs = [
        ("Motor", motor(), ["", "tail_after=16", "persistence=estimated"]),
        (
            "SPLICE",
            splice(),
            [
                "",
                "classes=20",
                inflation,
                "persistence=estimated",
                f"{inflation}; persistence=estimated",
            ],
        ),
    ]
    print("| Book | Estimate | Gross, millions | Ceded, millions |\n|---|---|---|---|")
    for name, book, variants in runs:
        print(f"| {name} | Really paid | {book.gross / 1e6:.1f} | {book.ceded / 1e6:.1f} |")
        found = {
            f"`{options}`" if options else "Defaults": estimates(book, options)
            for options in variants
        }
        for label, total in found.items():
            pairs = (total["Gross"], book.gross), (total["Ceded"], book.ceded)
            print(
                f"| | {label} | {' | '.join(f'{a / 1e6:.1f} ({a / b - 1:+.1%})' for a, b in pairs)} |"
            )
        for shortcut in ("Ceded on mean", "Ceded by ratio"):
            ceded = found["Defaults"][shortcut]
            print(
                f"| | Shortcut: {shortcut.lower()} | | {ceded / 1e6:.1f} ({ceded / book.ceded - 1:+.1%}) |"
            )
    by_reserve(splice())


if __name__ == "__main__":
    main()
