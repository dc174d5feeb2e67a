"""What a long command shows: progress while it works, and a summary at the end."""

import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from xl_reserving.actions.outcome import Outcome

CHECK_FAILED = 3
INTERRUPTED = 130
_MOST_WARNINGS = 12


@contextmanager
def showing_progress() -> Iterator[None]:
    """A progress bar on a terminal, and an end at once on Ctrl-C."""
    from rich.console import Console
    from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    from xl_reserving.engine.core.context import running

    console = Console(stderr=True)
    stage = TextColumn("{task.description}", markup=False)
    columns = SpinnerColumn("line"), stage, BarColumn(), TimeElapsedColumn()
    bar = Progress(*columns, console=console, transient=True, disable=not console.is_terminal)
    task = bar.add_task("Reading")
    interrupted = threading.Event()

    def interrupt(*_: object) -> None:
        interrupted.set()
        raise KeyboardInterrupt

    def progress(name: str, done: float) -> None:
        if interrupted.is_set():  # The compiler can swallow the first KeyboardInterrupt.
            raise KeyboardInterrupt
        bar.update(task, description=name, completed=min(100 * done, 99.9))

    before = signal.signal(signal.SIGINT, interrupt)
    try:
        with bar, running(progress=progress):
            yield
    except BaseException:
        if not interrupted.is_set():
            raise
        print("Stopped.", file=sys.stderr, flush=True)
        os._exit(INTERRUPTED)  # An orderly exit would wait for threads that are compiling.
    finally:
        signal.signal(signal.SIGINT, before)


def print_outcome(outcome: "Outcome") -> int:
    """Returns the command's exit status."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    from xl_reserving.reports.workbook.cells import printable
    from xl_reserving.reports.workbook.style import as_shown

    table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    for column in outcome.summary.columns:
        table.add_column(Text(column.header), justify="left" if column.kind == "text" else "right")
    columns = [as_shown(column) for column in outcome.summary.columns]
    for row in zip(*columns, strict=True):
        table.add_row(*(Text(printable(cell)) for cell in row))
    # A narrow terminal must wrap lines, not cut digits off.
    Console(width=1000, highlight=False).print(table)
    for remark in outcome.remarks:
        print(printable(remark))
    for warning in outcome.warnings[:_MOST_WARNINGS]:
        print(f"Warning: {printable(warning)}")
    if (more := len(outcome.warnings) - _MOST_WARNINGS) > 0:
        print(f"The workbook lists {more} more.")
    print(f"Results: {outcome.results}")
    if outcome.failed:
        print("The results are written, but a check failed.", file=sys.stderr)
    return CHECK_FAILED if outcome.failed else 0
