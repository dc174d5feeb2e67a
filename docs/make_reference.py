"""Write docs/functions.md and docs/options.md from the catalogue: `python -m docs.make_reference`."""

import importlib
import inspect
import pkgutil
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

from xl_reserving.functions import CATALOGUE
from xl_reserving.functions.argument_help import SHARED_HELP
from xl_reserving.functions.catalogue import Example, Function, Sample
from xl_reserving.functions.common import ByOrigin
from xl_reserving.reading import options
from xl_reserving.reading.options.keys import KEYS, Key

DOCS = Path(__file__).parent
MADE = "<!-- Made by `python -m docs.make_reference`. Edit the declarations, not this page. -->"

_EXPLAINED_ABOVE = {SHARED_HELP[name] for name in ("triangle", "origin", "paid")}
_FIRST_KEYS = ("judgement_keys", "input_keys", "simulation_keys", "method_keys")

FUNCTIONS = """\
# Functions

The same names and arguments serve in Excel, in LibreOffice Calc, in `xl-reserving call` and in Python.
Arguments in brackets are optional. In German Excel, separate them by `;`.

- **origin**: omitted or `Total` gives the total; a label, that origin; a range of labels, a result of the same
  shape. A blank cell gives a blank. A triangle without labels has the origins 1, 2, ….
- **options**: see [Options](options.md).
- **paid**: on an incurred triangle, ultimate less latest is only the IBNR. With `paid`, the reserve is ultimate
  less paid, and runs off by the paid pattern.
- A `_TABLE` function spills a header row, a row for each origin and a `Total` row.
- In the examples, a name such as `handbook` is the file of that name in
  [workbooks/examples](../workbooks/examples). The tests run every example.
"""

OPTIONS = """\
# Options

Options are text, such as `last=5; tail=1.02`, or a two-column range of the same names and values, where a blank
value means the default.

- Letter case does not matter, and a later option overrides an earlier one. Decimal commas and `5%` are read.
- The items of a list are separated by spaces. Leave out a label's own spaces: `AJ2021:1` for origin `AJ 2021`.
- An unknown name is refused. A known one that has no bearing on a function is passed over, so one block serves
  all formulas on a triangle.
- Excel alters what is typed: German `1.02` becomes a date and `1982:1` a time. Such values are refused, so format
  the cells of lists as text. In an amount or a count, `400.000` and `400,000` are refused as ambiguous.
"""


def functions_page() -> Iterator[str]:
    ordered = sorted(CATALOGUE.values(), key=lambda function: function.family)
    families = {name: list(group) for name, group in groupby(ordered, lambda f: f.family)}
    yield from (MADE, FUNCTIONS, "| Family | Functions |", "|---|---|")
    for family, members in families.items():
        links = ", ".join(f"[{f.name}](#{f.name.lower()})" for f in members)
        yield f"| {family} | {links} |"
    for family, members in families.items():
        yield f"\n## {family}"
        for function in members:
            yield from _entry(function)


def _entry(function: Function) -> Iterator[str]:
    names = ", ".join(f"[{p.name}]" if p.optional else p.name for p in function.parameters)
    yield f"\n### {function.name}\n\n`{function.name}({names})`\n\n{function.summary}"
    if function.details:
        yield f"\n{function.details.strip()}"
    own = [p for p in function.parameters if p.name != "options" and p.help not in _EXPLAINED_ABOVE]
    if own:
        yield ""
        yield from (f"- `{p.name}`: {p.help}" for p in own)
    yield f"\nExample: `{_formula(function)}` {_result(function)}"


def _formula(function: Function) -> str:
    def typed(value: Sample | float | str | None) -> str:
        if isinstance(value, Sample):
            return value.name
        return "" if value is None else f'"{value}"' if isinstance(value, str) else f"{value:.15g}"

    arguments = ", ".join(
        typed(function.example.arguments.get(p.name)) for p in function.parameters
    )
    return f"={function.name}({arguments.rstrip(', ')})"


def _result(function: Function) -> str:
    example = function.example
    returns = inspect.signature(function.call).return_annotation
    if example.at == (0, 0) and returns in (float, str, ByOrigin):
        return f"gives {_value(example)}."
    return (
        f"has {_value(example)} in {_nth(example.at[0], 'row')}, {_nth(example.at[1], 'column')}."
    )


def _value(example: Example) -> str:
    if isinstance(example.gives, str):
        return f"`{example.gives}`"
    if example.within > 1e-4 * abs(example.gives):
        return f"about {float(f'{example.gives:.4g}'):,.12g}"
    # A year must not be grouped.
    return f"{example.gives:{',' if abs(example.gives) >= 10_000 else ''}.12g}"


def _nth(index: int, noun: str) -> str:
    if index >= 0:
        return f"{noun} {index + 1}"
    return f"the last {noun}" if index == -1 else f"{noun} {-index} from the end"


def options_page() -> Iterator[str]:
    yield from (MADE, OPTIONS.rstrip())
    listed: set[str] = set()
    found = [m.name for m in pkgutil.iter_modules(options.__path__) if m.name.endswith("_keys")]
    for name in dict.fromkeys([*_FIRST_KEYS, *reversed(found)]):
        module = importlib.import_module(f"{options.__name__}.{name}")
        source = Path(str(module.__file__)).read_text(encoding="utf-8")
        # A key that a module only imports is listed where it is declared.
        own = [k for k in vars(module).values() if isinstance(k, Key) and f'"{k.name}"' in source]
        yield f"\n## {str(module.__doc__).splitlines()[0].rstrip('.')}\n\n| Option | Meaning |\n|---|---|"
        for key in own:
            if key.name not in listed:
                listed.add(key.name)
                yield f"| `{key.name}` | {key.help} |"
    if listed != set(KEYS):
        raise LookupError(f"Not declared in a *_keys module: {sorted(set(KEYS) - listed)}")


PAGES = {"functions.md": functions_page, "options.md": options_page}


def page(name: str) -> str:
    return "\n".join(PAGES[name]()) + "\n"


if __name__ == "__main__":
    for name in PAGES:
        (DOCS / name).write_text(page(name), encoding="utf-8", newline="\n")
