"""Do the quantiles hold? Every model's distributions against what really happened.

    python -m benchmarks.backtest [--half tuning|held-out|both] [--incurred] [--corners]
                                  [--source FILE.csv] [--plot FILE.svg]

Each CAS square is cut back to its triangle and simulated as the SIM_ functions do. The outcome
is all later payments, or next year's payments plus the chain-ladder reserve at that year's end.
"""

import argparse
from dataclasses import dataclass
from pathlib import Path
from statistics import NormalDist
from typing import get_args

import numpy as np

from benchmarks.backtest_data import SOURCE, Half, Square, read_squares
from benchmarks.backtest_plot import pp_plot
from xl_reserving import ReservingError, functions
from xl_reserving.engine.core.arrays import Floats
from xl_reserving.functions.simulation import simulation_of
from xl_reserving.reading.grid import as_grid
from xl_reserving.reading.options import read_options

MODELS = ("lognormal", "bootstrap", "bayes", "odp", "calibrated")
"""`lognormal` is no simulation: it has the chain-ladder reserve and Mack's or the one-year error."""
HORIZONS = ("ultimate", "one_year")
LEAST_RESERVE = 100
PATHS = 10_000
_CUMULATIVE = "values=cumulative"


@dataclass(frozen=True)
class Case:
    line: str
    triangle: Floats
    paid: Floats | None
    reserve: float
    outcomes: dict[str, float]


@dataclass(frozen=True)
class Result:
    line: str
    rank: float
    """The share of the distribution that lies below the outcome."""
    crps: float
    """As a share of the chain-ladder reserve, so that the largest companies do not decide alone."""


def case_of(square: Square, incurred: bool) -> Case | None:
    """None unless all cells are positive and the reserve exceeds 100."""
    amounts = square.incurred if incurred else square.paid
    if not (amounts > 0).all() or not (square.paid > 0).all():
        return None
    diagonal = np.indices(amounts.shape).sum(axis=0) - (len(amounts) - 1)
    today, next_year, payments = (
        np.where(ahead >= diagonal, values, np.nan)
        for values, ahead in ((amounts, 0), (amounts, 1), (square.paid, 0))
    )
    paid_so_far = square.paid[diagonal == 0].sum()
    reserve = functions.CL_ULTIMATE(today, None, _CUMULATIVE) - paid_so_far
    if reserve <= LEAST_RESERVE:
        return None
    ultimates = amounts[:, -1].sum(), functions.CL_ULTIMATE(next_year, None, _CUMULATIVE)
    outcomes = {horizon: u - paid_so_far for horizon, u in zip(HORIZONS, ultimates, strict=True)}
    return Case(square.line, today, payments if incurred else None, reserve, outcomes)


def crps(ordered: Floats, outcome: float) -> float:
    """The continuous ranked probability score, E|X - y| - E|X - X'| / 2, of a sorted sample."""
    count = len(ordered)
    half_spread = ordered @ (2 * np.arange(count) - count + 1) / count**2
    return float(np.abs(ordered - outcome).mean() - half_spread)


_NORMAL = np.array([NormalDist().inv_cdf((k + 0.5) / PATHS) for k in range(PATHS)])


def samples(case: Case, model: str) -> list[Floats]:
    """Sorted, for each horizon."""
    if model == "lognormal":
        errors = [
            error(case.triangle, None, _CUMULATIVE)
            for error in (functions.MACK_SE, functions.CDR_SE)
        ]
        squares = np.log1p((np.array(errors) / case.reserve) ** 2)
        return [case.reserve * np.exp(np.sqrt(square) * _NORMAL - square / 2) for square in squares]
    options = read_options(f"{_CUMULATIVE}; model={model}; paths={PATHS}")
    paid = None if case.paid is None else as_grid(case.paid, "paid")
    run = simulation_of(as_grid(case.triangle, "triangle"), options, paid, None, None, None)
    total = np.ones((1, 1, 1))
    return [np.sort(rows[0]) for rows in run.simulation.weighted(total, total)]


def judge(case: Case, model: str) -> dict[str, Result]:
    """By horizon; empty if the model refuses the triangle."""
    try:
        drawn = samples(case, model)
    except ReservingError:
        return {}
    results = {}
    for ordered, (horizon, outcome) in zip(drawn, case.outcomes.items(), strict=True):
        rank = (np.mean(ordered < outcome) + np.mean(ordered <= outcome)) / 2
        results[horizon] = Result(case.line, float(rank), crps(ordered, outcome) / case.reserve)
    return results


def summary(results: list[Result | None], bootstrap: list[Result | None], line: str) -> list[str]:
    pairs = [
        (r, b)
        for r, b in zip(results, bootstrap, strict=True)
        if r and b and line in (r.line, "all")
    ]
    ranks = np.sort([r.rank for r, _ in pairs])
    own, theirs = np.array([(r.crps, b.crps) for r, b in pairs]).T
    steps = np.arange(len(ranks) + 1) / len(ranks)
    distance = max((steps[1:] - ranks).max(), (ranks - steps[:-1]).max())
    error = (own - theirs).std() / np.sqrt(len(own)) / theirs.mean()
    return [
        str(len(ranks)),
        f"{np.mean((ranks >= 0.05) & (ranks <= 0.95)):.1%}",
        f"{np.mean(ranks < 0.05):.1%}",
        f"{np.sum(ranks > 0.995)} ({np.mean(ranks > 0.995):.1%})",
        f"{distance:.2f}",
        f"{own.mean():.3f}",
        f"{own.mean() / theirs.mean() - 1:+.1%} ± {error:.1%}" if error else "",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--half", choices=get_args(Half), default="held-out")
    parser.add_argument("--incurred", action="store_true", help="use the case-incurred triangles")
    parser.add_argument("--corners", action="store_true", help="use smaller cuts of the squares")
    parser.add_argument("--source", type=Path, default=SOURCE, help="a file in the CAS's layout")
    parser.add_argument("--plot", type=Path, help="write the PP plots to this SVG file")
    arguments = parser.parse_args()
    squares = read_squares(arguments.half, arguments.source)
    if arguments.corners:
        squares = [corner for square in squares for corner in square.corners()]
    cases = [case for square in squares if (case := case_of(square, arguments.incurred))]
    lines = ["all", *sorted({case.line for case in cases})]
    judged = {model: [judge(case, model) for case in cases] for model in MODELS}
    results = {(h, m): [each.get(h) for each in judged[m]] for h in HORIZONS for m in MODELS}

    headers = [
        "Line",
        "Model",
        "Squares",
        "Inside 90%",
        "Below 5%",
        "Above 99.5%",
        "PP distance",
        "CRPS",
        "Against bootstrap",
    ]
    for horizon in HORIZONS:
        print(f"\nHalf: {arguments.half}; horizon: {horizon}\n")
        print("| " + " | ".join(headers) + " |\n|---|---|" + "--:|" * (len(headers) - 2))
        for line in lines:
            for model in MODELS:
                cells = summary(results[horizon, model], results[horizon, "bootstrap"], line)
                print("| " + " | ".join([line, model, *cells]) + " |")
    if arguments.plot:
        panels = {
            f"{line}, {horizon.replace('_', ' ')}": {
                model: [r.rank for r in results[horizon, model] if r and line in (r.line, "all")]
                for model in MODELS
            }
            for horizon in HORIZONS
            for line in lines
        }
        arguments.plot.write_text(pp_plot(panels), encoding="utf-8")


if __name__ == "__main__":
    main()
