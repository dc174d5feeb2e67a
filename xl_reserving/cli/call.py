"""`xl-reserving call`: any worksheet function, from the command line."""

import csv
import difflib
import re
import sys
from typing import TYPE_CHECKING, Annotated

import typer

from xl_reserving.cli.app import OptionsText, app
from xl_reserving.engine.core.errors import ReservingError

if TYPE_CHECKING:
    from xl_reserving.functions.catalogue import Function, Parameter
    from xl_reserving.reading.options import Options
    from xl_reserving.reports.table import Value

_FILE = re.compile(r"\.(csv|tsv|txt|xls[xmb]?|ods)(#.*)?$", re.IGNORECASE)


# Unknown options are kept, so that a negative number can be an argument.
@app.command(context_settings={"ignore_unknown_options": True})
def call(
    name: Annotated[str, typer.Argument(help="A worksheet function, such as CL_RESERVE.")],
    arguments: Annotated[
        list[str] | None,
        typer.Argument(
            help="In the function's order, or by name, as in paid=paid.csv. A file is a range: "
            'paid.csv, book.xlsx#Motor!B4:L14 or book.xlsx#Name. "" omits an argument.'
        ),
    ] = None,
    options: OptionsText = "",
) -> None:
    """Call a worksheet function, and print its value or a CSV table, unrounded."""
    from xl_reserving.reading.options import read_options

    function = _find(name)
    typed, later = _bind(function, arguments or []), read_options(options)
    parameters = {parameter.name: parameter for parameter in function.parameters}
    if options and "options" not in parameters:
        raise ReservingError(f"{function.name} takes no options.")
    # The options come first, as they may say how the other files are to be read.
    given: dict[str, object] = {}
    chosen = later
    if "options" in parameters:
        earlier = _value(parameters["options"], typed.pop("options", ""), later)
        given["options"] = chosen = read_options(earlier) | later
    given |= {key: _value(parameters[key], text, chosen) for key, text in typed.items()}
    answer = function.call(**given)
    rows = [[answer]] if isinstance(answer, float) else answer
    if len(rows) == 1 and len(rows[0]) == 1:
        print(_field(rows[0][0]))
    else:
        csv.writer(sys.stdout, lineterminator="\n").writerows(map(_field, row) for row in rows)


def _find(name: str) -> "Function":
    from xl_reserving.functions import CATALOGUE

    if name.upper() in CATALOGUE:
        return CATALOGUE[name.upper()]
    nearest = difflib.get_close_matches(name.upper(), CATALOGUE, n=1, cutoff=0)[0]
    raise ReservingError(f"There is no function {name}. Did you mean {nearest}?")


def _bind(function: "Function", arguments: list[str]) -> dict[str, str]:
    parameters = {parameter.name: parameter for parameter in function.parameters}
    in_order = iter(function.parameters)
    given: dict[str, str] = {}
    for argument in arguments:
        if argument.startswith("--"):
            name = argument[2:].partition("=")[0]
            mend = (
                f"Write {name}=VALUE"
                if name in parameters
                else 'Options go in --options "a=1; b=2"'
            )
            raise ReservingError(f"There is no flag {argument}. {mend}.")
        name, equals, value = argument.partition("=")
        # `method=bf` is an argument by name, but `method=bf; last=5` can only be option text.
        if equals and name in parameters and (name == "options" or "=" not in value):
            parameter, argument = parameters[name], value
        elif following := next(in_order, None):
            parameter = following
        else:
            raise ReservingError(
                f"Too many arguments for {function.name}({', '.join(parameters)}): {argument}"
            )
        if argument:
            if parameter.name in given:
                raise ReservingError(f"The argument {parameter.name} is given twice.")
            given[parameter.name] = argument
    return given


def _value(parameter: "Parameter", argument: str, options: "Options") -> object:
    from xl_reserving.reading.files import names_file, read_range
    from xl_reserving.reading.options.keys import BadValue, read_number

    if _FILE.search(argument) or (parameter.name != "origin" and names_file(argument)):
        return read_range(argument, options)
    if parameter.kind == "range" and parameter.name != "origin":
        try:
            return read_number(argument, -1e99, 1e99, amount=True)
        except BadValue as reason:
            if argument[0].isdigit():
                raise ReservingError(f"The argument {parameter.name}: {reason}") from None
        raise ReservingError(
            f"The argument {parameter.name} is a range, but '{argument}' is neither a file nor a "
            'number. An option goes in --options "name=value".'
        )
    return argument


def _field(value: "Value") -> str:
    """Numbers in full. Text that a spreadsheet would take for a formula gets an apostrophe."""
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    if value and value.lstrip().startswith(("=", "+", "-", "@")):
        return "'" + value
    return value or ""
