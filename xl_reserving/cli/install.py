"""`install`, `uninstall` and `doctor`, and what Windows' shortcuts start."""

import os
import sys
import traceback
from contextlib import suppress
from itertools import chain
from pathlib import Path
from typing import Annotated

import typer

from xl_reserving.cli.app import app
from xl_reserving.engine.core.errors import ReservingError

Calc = Annotated[bool, typer.Option("--calc", help="On Windows: for LibreOffice, not for Excel.")]
FilesOnly = Annotated[
    bool, typer.Option("--files-only", help="For IT: the shared files, and no user's settings.")
]
Silent = Annotated[bool, typer.Option("--silent", help="Print only what is wrong.")]


@app.command()
def install(
    folder: Annotated[
        Path | None, typer.Option("--folder", help="On Windows: where the program goes.")
    ] = None,
    files_only: FilesOnly = False,
    silent: Silent = False,
    calc: Calc = False,
) -> None:
    """Install or upgrade the add-in: in Excel on Windows, in LibreOffice Calc elsewhere."""
    from xl_reserving.hosts.install import installing

    if _for_calc(calc, excel_options=files_only or folder is not None):
        installing.install_for_calc(silent=silent)
    else:
        installing.install_for_excel(folder, files_only=files_only, silent=silent)


@app.command()
def uninstall(files_only: FilesOnly = False, calc: Calc = False) -> None:
    """Remove the add-in. Your workbooks stay as they are."""
    from xl_reserving.hosts.install import installing

    if _for_calc(calc, excel_options=files_only):
        installing.uninstall_for_calc()
    else:
        installing.uninstall_for_excel(files_only=files_only)


@app.command()
def doctor(calc: Calc = False) -> None:
    """Check every link from a cell to the engine, and say how to mend it. Changes nothing."""
    from xl_reserving.hosts.install import doctor as checks

    host = checks.calc_findings() if _for_calc(calc) else checks.excel_findings()
    problems = 0
    for finding in chain(checks.engine_findings(), host):
        print(finding, flush=True)
        problems += finding.state == "problem"
    raise typer.Exit(1 if problems else 0)


@app.command(hidden=True)
def shortcut(task: str, files: Annotated[list[Path] | None, typer.Argument()] = None) -> None:
    """Do a shortcut's task without macros, and keep its window open until that has been read."""
    status = 0
    try:
        if task == "doctor":
            doctor()
        elif task == "new":
            _new_template()
        else:
            status = _run_saved(files or [])
    except ReservingError as refusal:
        print(refusal, file=sys.stderr)
        status = 2
    except typer.Exit as end:
        status = end.exit_code
    except Exception:  # It must be on the screen before the window closes.
        traceback.print_exc()
        status = 1
    finally:
        with suppress(EOFError):
            input("\nPress Enter to close this window.")
    raise typer.Exit(status)


def _for_calc(asked: bool, *, excel_options: bool = False) -> bool:
    calc = asked or sys.platform != "win32"
    if calc and excel_options:
        raise ReservingError("--folder and --files-only are for the Excel add-in on Windows.")
    return calc


def _run_saved(files: list[Path]) -> int:
    from xl_reserving.actions.run import results_path, run
    from xl_reserving.cli.console import print_outcome, showing_progress
    from xl_reserving.hosts.install.shortcuts import ask_for_file
    from xl_reserving.reading.files import read_book
    from xl_reserving.reading.options import Options

    status = 0
    for file in files or filter(None, [ask_for_file("Run a saved workbook")]):
        print(f"Running {file.name}, as last saved ...", flush=True)
        try:
            with showing_progress():
                outcome = run(read_book(file), results_path(file), Options())
        except ReservingError as refusal:
            print(refusal, file=sys.stderr)
            status = 2
        else:
            status = print_outcome(outcome) or status
            _open(outcome.results)
    return status


def _new_template() -> None:
    from xl_reserving.actions.new import new
    from xl_reserving.hosts.install.shortcuts import ask_for_file

    kinds = {"1": "triangle", "2": "large-claims", "3": "closing"}
    menu = ", ".join(f"{number} for {kind}" for number, kind in kinds.items())
    kind = None
    while kind is None:
        kind = kinds.get(input(f"Type {menu}, then Enter: ").strip())
    if target := ask_for_file("Save the new template as", new=True):
        new(kind, target)
        print(f"Written: {target}")
        _open(target)


def _open(workbook: Path) -> None:
    if sys.platform == "win32":
        with suppress(OSError):  # No program opens workbooks here; its path has been printed.
            os.startfile(workbook)
