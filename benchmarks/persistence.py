"""How far the large-claim estimates lie from the known run-off, with and without persistence.

python -m benchmarks.persistence [--tuning] [--larger | --smaller]

`--larger` gives each book four times the claims. `--smaller` pools the kinds, on small and young books.
"""

import sys
from functools import partial

import numpy as np

from benchmarks import synthetic_books as books
from benchmarks.synthetic_oracle import oracle
from xl_reserving import functions

TREATY = [["priority", "limit"], [books.PRIORITY, books.LIMIT]]
SMALLER = (5, 300), (15, 8), (7, 100), (10, 40), (10, 150), (15, 30), (30, 10)


def errors(name: str, seed: int, yearly: int, origins: int = 30) -> np.ndarray:
    """For the paper's model, persistence and the oracle: gross and ceded over the truth, less 1."""
    kind = books.KINDS.get(name)
    make = partial(books.synthetic_book, kind) if kind else books.instalment_book
    book = make(seed, origins=origins, yearly=yearly)
    found = []
    for persistence in ("none", "estimated"):
        options = f"threshold={books.THRESHOLD}; paths=400; persistence={persistence}"
        gross = functions.XL_GROSS_BE(book.rows, options=options)
        found.append((gross, functions.XL_CEDED_BE(book.rows, TREATY, options=options)))
    found += [oracle(kind, book)] if kind and origins == 30 else []
    return np.array(found) / (book.gross, book.ceded) - 1


def smaller_books(seeds: range) -> None:
    print("Root mean square error over all kinds, paper → estimated.\n")
    print(
        "| Origins | Claims in each | Gross | Ceded | Ceded, without persistence |\n|--:|--:|--:|--:|--:|"
    )
    names = (*books.KINDS, "instalments")
    plain = [name in books.KINDS and not books.KINDS[name].persistent for name in names]
    for origins, yearly in SMALLER:
        found = np.array([[errors(n, seed, yearly, origins)[:2] for seed in seeds] for n in names])
        every, without = (np.sqrt((x**2).mean(axis=(0, 1))) for x in (found, found[plain]))
        cells = [f"{paper:.0%} → {own:.0%}" for paper, own in (*every.T, without[:, 1])]
        print(f"| {origins} | {yearly} | {' | '.join(cells)} |", flush=True)


def main() -> None:
    seeds = books.TUNING_SEEDS if "--tuning" in sys.argv else books.REPORTING_SEEDS
    if "--smaller" in sys.argv:
        smaller_books(seeds)
        return
    yearly = 240 if "--larger" in sys.argv else 60
    print(f"Mean error over {len(seeds)} books of each kind (root mean square in brackets).\n")
    print("| Kind | Estimate | Gross | Ceded | On target |\n|---|---|---|---|---|")
    for name in (*books.KINDS, "instalments"):
        found = np.stack([errors(name, seed, yearly) for seed in seeds], axis=1)
        for estimate, own in zip(("Paper", "Estimated", "Oracle"), found, strict=False):
            cells = [f"{x.mean():+.1%} ({np.sqrt((x**2).mean()):.1%})" for x in own.T]
            hits = (abs(own) <= (0.05, 0.10)).all(axis=1).sum()
            kind = f" `{name}`" if estimate == "Paper" else ""
            print(f"|{kind} | {estimate} | {' | '.join(cells)} | {hits} |", flush=True)


if __name__ == "__main__":
    main()
