"""The words that people put around their figures, in English and German."""

import re
from functools import lru_cache

_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "\u0308": "e"})
_SUMS = "total|totals|subtotal|sum|summe|summen|zwischensumme|gesamt|insgesamt|gesamtsumme"
_TOTAL = re.compile(
    rf"\W*(?:(?:grand |sub-)?(?:{_SUMS}|gesamtergebnis)(?:[ :](?!loss$|loss |insured).*)?|σ"
    rf"|.* (?:{_SUMS}|ergebnis|result))\W*",
    re.IGNORECASE,
)
_ONLY_UNIT = re.compile(
    r"[(\[]\D*[)\]]|(in )?[tk]?(eur|chf|usd|gbp|[€$£%])|units?|-", re.IGNORECASE
)
_UNIT = re.compile(r"[(\[].*?[)\]]|\bin\b.*|\b(?:t?eur|t?chf|usd|gbp)\b|\bt€")
_EARLIER = re.compile(
    r"\b(?:prior|pre|before|earlier|older|up to|py|bis|vor|vorj(?:ahre?)?|vj|altjahre"
    r"|(?:früher|älter|antérieur)\w*)(?![^\W\d])|[<≤]|^\s*\d{4} ?[-\u2013] ?\d{4}\s*$",
    re.IGNORECASE,
)
_VOLUME = re.compile(r"premium|pr(?:ä|ae)mie|beitr[aä]|exposure", re.IGNORECASE)
_NO_ITEM = re.compile(r"\((?:blank|empty|leer|vide|vuoto)\)", re.IGNORECASE)
_FIRST_YEAR = re.compile(
    r"(?:(?:at |am )?(?:the )?(?:end of|ende des) |im )?(?:the )?"
    r"(?:(?:anfall|schaden|geschäfts|zeichnungs)jahr(?:es)?|(?:accident|underwriting) year|[ag]j|[au]y)",
    re.IGNORECASE,
)

_TO_DATE = re.compile(
    r"(?<![a-z])(?:ac)?[ck]um|(?<!year.)(?<!year)to.?date|(?-i:\b[IL]TD\b)|stand(?!ard|ing|:? ?\d)"
    r"|aufgelaufen|bisher",
    re.IGNORECASE,
)
_CHANGE = re.compile(
    r"incre|inkre|(?<!ex)change|movement|(?:ä|ae)nd(?:erung|\.)|bewegung|zuwachs|delta|Δ",
    re.IGNORECASE,
)
_INCREMENTS = re.compile(
    r"in[ck]rement|zuw(?:a|ä|ae)chs|\b(?:(?:non|not|nicht) ?|un|de|ent)-?[ck]umul", re.IGNORECASE
)
_OPENING = re.compile(
    r"\bopening|previous|prior(?! to)|brought|vorjahr|\bvj\b|anfang|eingang|(?<!\d)0?1\.0?1\.(?! ?\d)",
    re.IGNORECASE,
)
_BRACKET = re.compile(r"[(\[](.*?)[)\]]")
_LEADING_WORD = re.compile(
    r"(?:^|[,;/])\s*(?:(?:net|gross|netto|brutto|t?eur|t?chf|usd|gbp|inception|life|to) )*"
    r"[^\s,;/]*(?: \d)?",
    re.IGNORECASE,
)


def _telling(header: str) -> str:
    """Of a remark in brackets only the first word counts: `(change)` does, `(after change)` does not."""
    return _BRACKET.sub(
        lambda match: " ".join(["", *_LEADING_WORD.findall(match[1])]), header[:200]
    )


def says_to_date(header: str) -> bool:
    """`Zahlung (kum.)`, `Paid to date` or `Zahlungsstand`; not `Zahlung (Stand 31.12.2025)`."""
    return bool(_TO_DATE.search(_telling(header)))


def says_increments(cell: object) -> bool:
    """A title such as `Incremental paid` or `Zahlungen, nicht kumuliert`; not one that names both kinds."""
    if not isinstance(cell, str) or len(cell) > 200:
        return False
    rest, found = _INCREMENTS.subn("", cell)
    return bool(found) and not re.search(
        r"[ck]umul|\b[ck]um\b|to date|summ|stände", rest, re.IGNORECASE
    )


def says_change(header: str) -> bool:
    return bool(_CHANGE.search(_telling(header)))


def says_opening(header: str) -> bool:
    """`Reserve (Vorjahr)` or `Reserve (1.1.)`, which is not the reserve after the record."""
    return bool(_OPENING.search(header))


def is_earlier_origins(cell: object) -> bool:
    """`Prior`, `2015 & prior`, `Vorjahre`, `bis 2015`, `<2016` or `2005-2015`."""
    return isinstance(cell, str) and bool(_EARLIER.search(cell))


def is_volume(cell: object) -> bool:
    return isinstance(cell, str) and len(cell) < 40 and bool(_VOLUME.search(cell))


def is_no_item(cell: object) -> bool:
    """A pivot table's label for the records in which the field is blank."""
    return isinstance(cell, str) and bool(_NO_ITEM.fullmatch(cell.strip()))


def is_first_year(cell: object) -> bool:
    """`Anfalljahr` or `At end of accident year`, as the header before `1. Folgejahr` or `+1`."""
    return isinstance(cell, str) and bool(_FIRST_YEAR.fullmatch(" ".join(cell.split())))


def is_total(cell: object) -> bool:
    """`Total`, `Summe`, `Grand Total`, or a subtotal such as `2020 Ergebnis`."""
    return isinstance(cell, str) and len(cell) < 80 and bool(_TOTAL.fullmatch(cell.strip()))


def is_unit(cell: object) -> bool:
    """What stands in a row of units under the headers: `EUR`, `[years]`, `(in T€)`, `%`."""
    return isinstance(cell, str) and bool(_ONLY_UNIT.fullmatch(cell.strip()))


@lru_cache(maxsize=4096)
def header_key(text: str, *, units: bool = True) -> str:
    """A header without letter case, spaces and punctuation; and, if asked, without `(EUR)`."""
    text = text[:100].casefold()
    return re.sub(r"[\W_]+", "", (text if units else _UNIT.sub("", text)).translate(_UMLAUTS))
