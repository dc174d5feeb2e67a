"""Speed and memory, beside prospicio 0.0.5 and chainladder-python 0.10.1.

    pip install prospicio==0.0.5 chainladder==0.10.1
    python -m benchmarks.speed

Our side goes through the worksheet functions, from lists of rows, without the result cache. The
peers get their triangles ready-made. Each time is the best of several runs after a first one, on
all cores. The CAS triangles come from `../shared`.
"""

import platform
import subprocess
import sys
import time
import warnings
from contextlib import suppress

import numpy as np

from tests.shared import SHARED, rows_of
from xl_reserving import ReservingError, functions
from xl_reserving.engine.core import context, runner
from xl_reserving.resources import EXAMPLES

SHORT_TAIL = rows_of(EXAMPLES / "short_tail.csv")  # Kraus and Diers' example A
CAS = SHARED / "reference/cas/schedule_p_1988_1997.csv"
MILLION = 1_000_000


def seconds(work, runs):
    best = float("inf")
    for _ in range(runs):
        start = time.perf_counter()
        work()
        best = min(best, time.perf_counter() - start)
    return best


def race(name, peer, target, ours, theirs, rounds=15, our_runs=3):
    """The two take turns, so that a slow spell of the machine meets both."""
    ours()
    times = [(seconds(ours, our_runs), seconds(theirs, 1)) for _ in range(rounds)]
    mine, others = map(min, zip(*times, strict=True))
    ratio = others / mine
    met = ("", "") if target is None else (f"{target}×", "yes" if ratio >= target else "**no**")
    show(
        name,
        peer,
        f"{1000 * mine:,.2f} ms",
        f"{1000 * others:,.1f} ms",
        f"{ratio:.{1 if ratio > 2 else 2}f}×",
        *met,
    )


def show(*cells):
    print("| " + " | ".join(cells) + " |", flush=True)


def for_prospicio(rows):
    from prospicio.reserving import Triangle

    cells = [
        (2000 + origin, 12 * column, amount)
        for origin, row in enumerate(rows[1:])
        for column, amount in enumerate(row[1:], 1)
        if amount is not None
    ]
    return Triangle.from_long(*map(list, zip(*cells, strict=True)))


def as_range(values):
    header = ["Origin", *range(1, values.shape[1] + 1)]
    cells = [[None if np.isnan(v) else v for v in row] for row in values.tolist()]
    return [header, *([2000 + origin, *row] for origin, row in enumerate(cells))]


def simulations(genins):
    from prospicio.reserving import ChainLadder, MackBootstrap, OdpBootstrap

    theirs = for_prospicio(SHORT_TAIL)
    for process, target in [("normal", 35), ("gamma", 30)]:
        options = f"horizon=one_year; process={process}; paths={MILLION}"
        peer = MackBootstrap(n_sims=MILLION, process=process, sigma_interpolation="mack")
        race(
            f"Mack re-reserving, a million paths, `process={process}`",
            "prospicio",
            target,
            lambda options=options: functions.SIM_QUANTILE(SHORT_TAIL, 0.995, None, options),
            lambda peer=peer: peer.one_year(theirs, "values", ChainLadder()),
            rounds=3,
        )
    triangle = for_prospicio(genins)
    race(
        "ODP bootstrap of GenIns, 100,000 paths",
        "prospicio",
        20,
        lambda: functions.SIM_QUANTILE(genins, 0.995, None, "model=odp; paths=100000"),
        lambda: OdpBootstrap(n_sims=100_000).fit(triangle, "values"),
    )


def analytic(genins, sample):
    import chainladder
    import pandas

    def mack(triangle):
        return chainladder.MackChainladder().fit(triangle).total_mack_std_err_

    race(
        "One `MACK_SE` on a 10×10 range, reading included",
        "chainladder-python",
        150,
        lambda: functions.MACK_SE(genins),
        lambda: mack(sample),
        our_runs=20,
    )
    if not CAS.exists():
        show("Mack on all CAS triangles", "not run: `../shared` is absent", *[""] * 5)
        return
    known = pandas.read_csv(CAS).query("DevelopmentYear <= 1997")
    ranges = [
        as_range(
            book.pivot(index="AccidentYear", columns="DevelopmentLag")["CumPaidLoss"].to_numpy(
                float
            )
        )
        for _, book in known.groupby(["LOB", "GRCODE"])
    ]

    def read():
        columns = "AccidentYear", "DevelopmentYear", "CumPaidLoss", ["LOB", "GRCODE"]
        return chainladder.Triangle(known, *columns, cumulative=True)

    batch = read()

    def one_by_one():
        for rows in ranges:
            with suppress(ReservingError):
                functions.MACK_SE(rows)

    name = f"Mack on all {len(ranges)} CAS triangles"
    race(name, "chainladder-python's batch call", 1, one_by_one, lambda: mack(batch), our_runs=1)
    name = "The same, if the peer must also read its DataFrame"
    race(name, "chainladder-python", None, one_by_one, lambda: mack(read()), 5, 1)


def start_up():
    def process(code):
        return lambda: subprocess.run([sys.executable, "-c", code], check=True)

    ours = process(f"from xl_reserving import functions; functions.CL_RESERVE({SHORT_TAIL})")
    name = "A new process to its first `CL_RESERVE`"
    race(name, "`import chainladder`", 2, ours, process("import chainladder"), 4, 1)


def monthly_triangle(size=120):
    generator = np.random.default_rng(1)
    ratios = 1 + generator.gamma(10, 0.1, (size, size)) / np.arange(1, size + 1) ** 1.5
    known = np.add.outer(np.arange(size), np.arange(size)) < size
    return as_range(np.where(known, 1000 * ratios.cumprod(axis=1), np.nan))


MEMORY = {
    "`SIM_QUANTILE`, a million paths of 10×10, one year": (
        400,
        lambda: functions.SIM_QUANTILE(
            SHORT_TAIL, 0.995, None, f"horizon=one_year; process=normal; paths={MILLION}"
        ),
    ),
    "`SIM_TABLE`, 10 million paths of 10×10": (
        1000,
        lambda: functions.SIM_TABLE(SHORT_TAIL, f"paths={10 * MILLION}"),
    ),
    "`SIM_TABLE`, 100,000 paths of 120×120": (
        1000,
        lambda: functions.SIM_TABLE(monthly_triangle(), "paths=100000"),
    ),
}


def peak_megabytes():
    if sys.platform == "win32":
        import psutil

        return psutil.Process().memory_info().peak_wset / 1e6
    import resource

    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6


def memory(name):
    limit, work = MEMORY[name]
    taken, peak = seconds(work, 1), peak_megabytes()
    show(
        name, f"{taken:.1f} s", f"{peak:.0f} MB", f"{limit} MB", "yes" if peak < limit else "**no**"
    )


def main():
    print(f"{platform.platform()}, {runner.cores()} cores, Python {platform.python_version()}\n")
    # Memory comes first: on Linux a new process inherits its parent's peak.
    compile_kernels = "from xl_reserving.engine.simulation.warm_up import warm_up; warm_up()"
    subprocess.run([sys.executable, "-c", compile_kernels], check=True)
    show("Work, in a new process", "Time", "Peak memory", "Target", "Met")
    show(*["---"] * 5)
    for name in MEMORY:
        subprocess.run([sys.executable, "-m", "benchmarks.speed", name], check=True)
    try:
        import chainladder
        import prospicio  # noqa: F401
    except ImportError:
        sys.exit("The peers are missing: pip install prospicio==0.0.5 chainladder==0.10.1")
    warnings.simplefilter("ignore")
    sample = chainladder.load_sample("genins")
    genins = as_range(sample.values[0, 0])
    print()
    show("Work", "Against", "Ours", "Theirs", "Ratio", "Target", "Met")
    show(*["---"] * 7)
    simulations(genins)
    analytic(genins, sample)
    start_up()


if __name__ == "__main__":
    with context.running(cached=False):
        memory(sys.argv[1]) if sys.argv[1:] else main()
