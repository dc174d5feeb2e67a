"""The catalogue: each worksheet function is declared once, and every door is generated from it."""

import functools
import inspect
import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, get_args

import numpy as np

from xl_reserving.engine.core.errors import ReservingError
from xl_reserving.functions.argument_help import SHARED_HELP
from xl_reserving.reading.grid import CellError, Grid, as_grid, cell_text
from xl_reserving.reading.options import Options, read_options
from xl_reserving.reading.options.keys import BadValue, read_number
from xl_reserving.reports.table import Table, Value, plain

Answer = float | list[list[Value]]
"""What a caller gets: a number, or a list of rows."""

Kind = Literal["range", "options", "number", "text"]
_KINDS: dict[object, Kind] = {Grid: "range", Options: "options", float: "number", str: "text"}

NO_OPTIONS = Options()


@dataclass(frozen=True)
class Sample:
    """A range in an example: the file `workbooks/examples/<name>.csv`."""

    name: str


@dataclass(frozen=True)
class Example:
    """A call with a known answer. The tests, the reference and the self-test workbook all run it."""

    arguments: Mapping[str, Sample | float | str]
    gives: float | str
    at: tuple[int, int] = (0, 0)
    """The row and column of the answer that holds `gives`; negative counts from the end."""
    within: float = 0.0
    """Absolute tolerance: half the last digit printed, or a multiple of the Monte Carlo error."""


@dataclass(frozen=True)
class Parameter:
    name: str
    kind: Kind
    optional: bool
    help: str


@dataclass(frozen=True)
class Function:
    name: str
    family: str
    """The first line of its module's docstring."""
    summary: str
    details: str
    parameters: tuple[Parameter, ...]
    example: Example
    call: Callable[..., Answer]


CATALOGUE: dict[str, Function] = {}


def worksheet(
    example: Example, **helps: str
) -> Callable[[Callable[..., object]], Callable[..., Answer]]:
    """Declare a worksheet function.

    Its parameters are annotated `Grid`, `Options`, `float` or `str`, and arrive converted. It
    returns a number, text, a `Table`, a 2-D array or a list of rows. Its docstring has a summary,
    any details, and under `Args:` a line of help for each parameter. Where it has none, `helps`
    or `SHARED_HELP` gives it.
    """

    def declare(body: Callable[..., object]) -> Callable[..., Answer]:
        signature = inspect.signature(body)
        summary, details, own = _split_docstring(body)
        lines = SHARED_HELP | helps | own
        parameters = tuple(_parameter(p, lines) for p in signature.parameters.values())
        names = dict(signature.parameters)

        @functools.wraps(body)
        def call(*args: Any, **kwargs: Any) -> Answer:
            given = dict(zip(names, args, strict=False), **kwargs)
            if len(given) < len(args) + len(kwargs) or not given.keys() <= names.keys():
                raise ReservingError(f"{body.__name__} takes the arguments {', '.join(names)}.")
            return _guarded(body, parameters, given)

        family = (body.__globals__["__doc__"] or "").splitlines()[0].rstrip(".")
        CATALOGUE[body.__name__] = Function(
            body.__name__, family, summary, details, parameters, example, call
        )
        return call

    return declare


def _guarded(
    body: Callable[..., object], parameters: tuple[Parameter, ...], given: Mapping[str, object]
) -> Answer:
    """Call with converted arguments; nothing but a refusal gets out."""
    try:
        arguments = {}
        for parameter in parameters:
            value = given.get(parameter.name)
            if value is None and parameter.optional:
                continue
            if (value := _convert(parameter, value)) is not None:
                arguments[parameter.name] = value
        return _calculate(body, arguments)
    except ReservingError:
        raise
    except MemoryError:
        raise ReservingError("There is not enough memory. Ask for fewer paths.") from None
    except (FloatingPointError, OverflowError) as error:
        raise ReservingError(_NOT_FINITE) from error
    except Exception as error:
        raise ReservingError(
            f"{body.__name__} met an internal fault ({type(error).__name__}: {error}). "
            "Please report it, with the input."
        ) from error


# An overflow or 0/0 would otherwise travel on as a quiet infinity or blank.
@np.errstate(over="raise", invalid="raise", divide="raise", under="ignore")
def _calculate(body: Callable[..., object], arguments: Mapping[str, object]) -> Answer:
    return _answer(body(**arguments))


_NOT_FINITE = "The result is not a finite number. Look for extreme amounts or factors in the input."


def _convert(parameter: Parameter, value: object) -> object:
    """An optional argument that is wholly blank counts as omitted, but a blank origin stays blank."""
    name = parameter.name
    if parameter.kind == "options":
        return read_options(value)
    grid = None if value is None else as_grid(value, name)
    keeps_blanks = parameter.kind == "range" and (name == "origin" or not parameter.optional)
    if grid is None or (not keeps_blanks and grid.is_blank):
        if parameter.optional:
            return None
        raise ReservingError(f"The argument {name} is missing or blank. {parameter.help}")
    if parameter.kind == "range":
        return grid
    if (grid.height, grid.width) != (1, 1):
        raise ReservingError(f"The argument {name} takes one value, not a range of several.")
    cell = grid.rows[0][0]
    where = f"The argument {name}" + (f" ({grid.address(0, 0)})" if grid.corner else "")
    if isinstance(cell, CellError):
        raise ReservingError(f"{where} is {cell}. Mend that cell.")
    if parameter.kind == "text":
        return cell_text(cell)
    try:
        return cell if isinstance(cell, float) else read_number(str(cell), -1e99, 1e99, amount=True)
    except BadValue as reason:
        raise ReservingError(f"{where}: {reason}") from None


def _answer(result: Any) -> Answer:
    if isinstance(result, (float, int, np.number)):
        if not math.isfinite(result):
            raise ReservingError(_NOT_FINITE)
        return float(result) + 0.0
    if isinstance(result, np.ndarray) and np.isfinite(result).all():
        return (result + 0.0).tolist()
    if isinstance(result, str):
        result = [[result]]
    rows = result.rows() if isinstance(result, Table) else [list(map(plain, r)) for r in result]
    if any(math.inf in row or -math.inf in row for row in rows):
        raise ReservingError(_NOT_FINITE)
    return rows


def _split_docstring(body: Callable[..., object]) -> tuple[str, str, dict[str, str]]:
    text, _, arguments = inspect.cleandoc(body.__doc__ or "").partition("\nArgs:\n")
    summary, _, details = text.strip().partition("\n\n")
    entries = re.split(r"^ {4}(\w+): ", arguments, flags=re.MULTILINE)[1:]
    helps = {k: " ".join(v.split()) for k, v in zip(entries[::2], entries[1::2], strict=True)}
    return " ".join(summary.split()), details, helps


def _parameter(parameter: inspect.Parameter, helps: Mapping[str, str]) -> Parameter:
    annotation = (get_args(parameter.annotation) or (parameter.annotation,))[0]
    return Parameter(
        parameter.name,
        _KINDS[annotation],
        parameter.default is not inspect.Parameter.empty,
        helps[parameter.name],
    )
