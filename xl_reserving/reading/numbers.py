"""Numbers held as text, in any locale's spelling."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Literal

Mark = Literal["point", "comma"]
"""The decimal separator."""

_CURRENCY = r"(?:US\$|[€$£¥₹]|EUR|CHF|USD|GBP|S?Fr\.)"
_DRESSED = re.compile(
    rf"(?P<before>[-+(]? ?{_CURRENCY}? ?[-+(]?) ?"
    r"(?P<digits>[.,]?\d(?:[\d.,' ]*\d)?)[.,]?(?P<exponent>e[-+]?\d{1,3})?"
    rf" ?(?P<after>%? ?[-)]? ?{_CURRENCY}? ?[-)]?)",
    re.ASCII | re.IGNORECASE,
)
_SPELLINGS = [
    re.compile(rf"(\d*|[1-9]\d{{0,2}}([{group}' ])(?:\d{{2,3}}\2)*\d{{3}})(?:[{mark}](\d+))?")
    for mark, group in (".,", ",.")
]
_TYPOGRAPHY = str.maketrans(
    dict.fromkeys("−–—‒‐", "-")
    | dict.fromkeys("’‘ʼ`´", "'")
    | dict.fromkeys("\u200b\u200e\u200f\u202a\u202c\u2060\ufeff", "")
)
_DASH = re.compile(rf"{_CURRENCY}? ?-{{1,3}} ?{_CURRENCY}?")
_NO_CENTS = re.compile(r"(?<=\d[.,])--?")
_DATE_LIKE = re.compile(r"[1-9]\d{0,2}\.\d\d\.")
_ROUND_GROUP = re.compile(r"-?[1-9]\d{0,2}([.,])\d\d0")
DOTTED_MONTH = re.compile(r"0?(?:0?[1-9]|1[0-2])\.(?:19|20)\d\d|(?:19|20)\d\d\.(?:0[1-9]|1[0-2])")


def tidy(text: str) -> str:
    """Plain digits, spaces, dashes and apostrophes for their typographic kin."""
    if not text.isascii():
        # Only by letter: normalising the whole would turn a footnote's ² into a digit.
        text = "".join(
            unicodedata.normalize("NFKC", letter) if "！" <= letter <= "～" else letter
            for letter in text.translate(_TYPOGRAPHY)
        )
    return " ".join(text.split())


def is_dash(text: str) -> bool:
    """A lone dash, which is how accounting formats show zero and how people show nothing."""
    return bool(_DASH.fullmatch(tidy(text)))


def number_readings(text: str) -> tuple[float | None, float | None]:
    """The value if the decimal separator is a point, and if it is a comma."""
    if len(text) > 100:
        return None, None
    dressed = _DRESSED.fullmatch(_NO_CENTS.sub("00", tidy(text).removeprefix("'")))
    if dressed is None or _DATE_LIKE.match(dressed["digits"]):
        return None, None
    dress = dressed["before"] + dressed["after"]
    signs = "".join(filter("+-()".__contains__, dress))
    if signs not in ("", "+", "-", "()"):
        return None, None
    exponent = int((dressed["exponent"] or "e0")[1:]) - (2 if "%" in dress else 0)

    def read(spelling: re.Pattern[str]) -> float | None:
        parts = spelling.fullmatch(dressed["digits"])
        if parts is None or (dressed["exponent"] and parts[2]):
            return None
        whole = parts[1].replace(parts[2] or " ", "")
        value = float(f"{whole or 0}.{parts[3] or 0}e{exponent}")
        if not math.isfinite(value):
            return None
        return 0.0 - value if signs in ("-", "()") else value

    return read(_SPELLINGS[0]), read(_SPELLINGS[1])


def is_number(cell: object) -> bool:
    """A number, or text that is one in some locale."""
    if isinstance(cell, str):
        return number_readings(cell) != (None, None)
    return isinstance(cell, float)


def marks_shown(texts: Iterable[str]) -> set[Mark]:
    """The decimal separators that some of these texts can only have."""
    marks: set[Mark] = set()
    for text in texts:
        if "." in text or "," in text:
            point, comma = number_readings(text)
            if (point is None) != (comma is None):
                marks.add("point" if comma is None else "comma")
    return marks


def mark_by_groups(cells: Sequence[object], fewest: int = 1) -> Mark | None:
    """A format that keeps the zero of 3.880 as a decimal would not show 854 without decimals.

    `fewest` is how many such small whole numbers there must be.
    """
    texts = {cell.strip() for cell in cells if isinstance(cell, str)}
    groups = {match[1] for match in map(_ROUND_GROUP.fullmatch, texts) if match}
    if len(groups) != 1 or any(set(".,") - groups & set(text) for text in texts):
        return None
    plain = (parse_number(cell, None) if isinstance(cell, str) else cell for cell in cells)
    sizes = [abs(number) for number in plain if isinstance(number, float) and number]
    if len(sizes) < fewest or not all(size < 1000 and size.is_integer() for size in sizes):
        return None
    return "comma" if "." in groups else "point"


def parse_number(text: str, mark: Mark | None) -> float | None:
    """None for other text, and for a number such as 1.234 while `mark` is not known."""
    point, comma = number_readings(text)
    if point is None or comma is None or point == comma:
        return comma if point is None else point
    return None if mark is None else point if mark == "point" else comma


def why_no_number(cell: object) -> str:
    """The end of a sentence that begins with a cell's address."""
    if not isinstance(cell, str):
        return f"holds {shown(cell)}, which is not a number. Mend that cell."
    point, comma = number_readings(cell)
    if point is None or comma is None:
        return f"holds the text {shown(cell)}, which is not a number. Leave only the number there."
    return (
        f"holds {shown(cell)}, which could be {point:.15g} or {comma:.15g}. "
        "Give the option decimal=point for the first reading, or decimal=comma for the second."
    )


def shown(cell: object) -> str:
    """A cell as a message quotes it."""
    if isinstance(cell, str):
        text = " ".join(cell.split())
        return f"'{text if len(text) <= 40 else text[:37] + '...'}'"
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell).removesuffix(" 00:00:00")
