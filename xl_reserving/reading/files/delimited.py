"""CSV and its kin, in any separator, encoding and number format."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain, islice, pairwise, zip_longest

from xl_reserving.engine.core.errors import ReservingError
from xl_reserving.reading.files.sheets import grid_of
from xl_reserving.reading.grid import Cell, Grid, text_cell
from xl_reserving.reading.limits import MOST_CELLS, MOST_COLUMNS, check_size
from xl_reserving.reading.numbers import (
    DOTTED_MONTH,
    Mark,
    is_number,
    mark_by_groups,
    marks_shown,
    parse_number,
    tidy,
)
from xl_reserving.reading.options import Options
from xl_reserving.reading.options.input_keys import DECIMAL

_SAMPLE_LINES = 500
_BATCH = 500
"""Rows converted at a time. Few enough to be freed before the garbage collector looks at them."""
_BOMS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_PLAIN = {
    None: re.compile(r"-?(?:0|[1-9][0-9]{0,14})"),
    "point": re.compile(r"-?(?:0|[1-9][0-9]{0,14})(?:\.[0-9]+)?"),
    "comma": re.compile(r"-?(?:0|[1-9][0-9]{0,14})(?:,[0-9]+)?"),
}
_OTHER_FORMAT = re.compile(
    r'\s*(<([?!]|html|head|meta|table|style)|%PDF|[\[{]\s*[\[{"])', re.IGNORECASE
)
_CONTROL = re.compile(r"[\0-\x08\x0e-\x19]")
_NUMBER_START = re.compile(r"[^A-Za-z]|EUR|CHF|US|GBP|S?Fr")
_IDENTIFIER = re.compile(r"0[0-9]+|[0-9]{16,}|[^\d.,]+000\D*")
"""Digits that must stay text: a claim's number, or a unit such as £000."""


def read_delimited(content: bytes, name: str, options: Options) -> Grid:
    """Numbers become floats. One that could be read two ways stays text, for the reader to refuse."""
    encoding = _encoding(content, name)

    def lines() -> Iterator[str]:
        file = io.TextIOWrapper(io.BytesIO(content), encoding, errors="replace", newline="")
        return chain([file.readline().lstrip("\ufeff")], file)

    sample = [line[:100_000] for line in islice(lines(), _SAMPLE_LINES)]
    if _OTHER_FORMAT.match(sample[0]) or len(_CONTROL.findall("".join(sample))) > 10:
        raise ReservingError(
            f"{name} is neither a workbook nor a table in plain text. "
            "Open it in Excel and save it as .xlsx or CSV."
        )
    declared = re.fullmatch(r'"?sep=(.)"?\W*', sample[0], re.IGNORECASE)
    separator = declared[1] if declared else _separator(sample)
    _check_extent(content, separator.encode(), name)
    try:
        # Excel hides the line that declares the separator, so rows are numbered without it.
        head = list(
            islice(_split(islice(lines(), bool(declared), None), separator, name), _SAMPLE_LINES)
        )
        months = _month_columns(head)
        marks = _marks(head, months)
        mark = options[DECIMAL] or (next(iter(marks)) if len(marks) == 1 else None)
        if separator == "," and not options[DECIMAL] and "comma" not in marks_shown(chain(*head)):
            _refuse_if_grouped(head, marks, name)
            mark = "point"  # Whoever separates by commas has decimal points.
        body = _split(islice(lines(), bool(declared), None), separator, name)
        return grid_of(_columns(body, mark, months, name), name)
    except csv.Error as error:
        raise ReservingError(f"{name} cannot be read as CSV: {error}.") from None


def _check_extent(content: bytes, separator: bytes, name: str) -> None:
    """Refuse too many lines, or one that is too wide for their number, before any is split."""
    others = bytes(set(range(256)) - set(b'\r\n"' + separator))
    outline = content.translate(None, others)
    end = max(b"\n", b"\r", key=outline.count)
    rows = max(outline.count(end), 1)
    check_size(name, rows, max(1, outline.count(separator) // (rows + 1)))
    # Separators before a line's first quote cannot be part of a text.
    most = min(MOST_COLUMNS, MOST_CELLS // rows)
    start = outline.find(end + separator * most)
    if start >= 0:
        line = outline[start + 1 : start + 1 + 2 * MOST_COLUMNS]
        check_size(name, rows, len(line) - len(line.lstrip(separator)) + 1)


def _encoding(content: bytes, name: str) -> str:
    for bom, encoding in _BOMS.items():
        if content.startswith(bom):
            return encoding
    head = content[:2000]
    if head.count(0) > len(head) // 3:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for start in range(0, len(content), 1 << 22):
            decoder.decode(content[start : start + (1 << 22)])
    except UnicodeDecodeError:
        # Of Excel's older encodings, the one in which German text has the most umlauts.
        sample = content[:100_000]
        return max(
            ("cp1252", "cp850", "mac_roman"),
            key=lambda page: len(
                re.findall(r"[a-zA-Z][äöüß][a-z]", sample.decode(page, "replace"))
            ),
        )
    return "utf-8-sig"


def _separator(lines: Sequence[str]) -> str:
    """The separator that leaves the fewest fields with another separator among their digits."""

    def score(separator: str) -> tuple[float, int]:
        reader = csv.reader(lines[:60], delimiter=separator, skipinitialspace=True)
        try:
            rows = [row[:100] for row in reader if any(row)]
        except csv.Error:
            return -1, 0
        split = [row for row in rows if len(row) > 1]
        numeric = sum(any(map(is_number, row)) for row in split)
        # The search below takes a time that grows with the square of a field's length.
        fields = [field.strip()[:200] for row in rows for field in row]
        mixed = sum(
            bool(re.search(r"\d[^a-zA-Z]*[;\t|]|[;\t|][^a-zA-Z]*\d", field)) for field in fields
        )
        return len(split) + numeric - 2 * mixed, len(split)

    scores = {separator: score(separator) for separator in ";\t|,"}
    best = max(scores, key=lambda separator: scores[separator][0])
    filled = [line.strip() for line in lines if line.strip()]
    if best == "," and _is_one_column(filled):
        return ";"
    if 2 * scores[best][1] < len(filled) or not scores[best][1]:
        spaced = sum(
            sum(map(is_number, line.split()[:3])) > 1 and not is_number(line) for line in filled
        )
        if 2 * spaced > len(filled):
            return " "
    return best if scores[best][1] else ";"


def _is_one_column(lines: Sequence[str]) -> bool:
    """Numbers with decimal commas, under a header without a comma or too irregular for two columns."""
    titles = [line for line in lines if not is_number(line)]
    numbers = [line for line in lines if is_number(line)]
    if not numbers or any("," in title for title in titles):
        return False
    if titles or any(re.search(r"\.\d{3},", line) for line in numbers):
        return True
    firsts = [line.partition(",")[0] for line in numbers]
    if not all(first.isdecimal() for first in firsts) or any(n.count(",") > 1 for n in numbers):
        return False
    steps = {int(b) - int(a) for a, b in pairwise(firsts)}
    return len(numbers) > 3 and steps not in ({1}, {-1})


def _split(lines: Iterator[str], separator: str, name: str) -> Iterator[list[str]]:
    if separator == " ":
        lines = (line.strip() for line in lines)
    # A quote that is never closed would swallow the rest of the file unseen, were it not for this.
    end = "\0end"
    reader = csv.reader(
        chain(lines, [end]), delimiter=separator, skipinitialspace=separator != "\t"
    )
    line = 0
    for row in reader:
        if row and row[-1].endswith(end):
            if row != [end]:
                raise ReservingError(
                    f"A quote in line {line + 1} of {name} is never closed. Remove it."
                )
            return
        line = reader.line_num
        yield row


def _marks(rows: Sequence[Sequence[str]], months: set[int]) -> set[Mark]:
    """The decimal separators that the table shows. `Version;1.5` above it says nothing of 1.234 in it."""
    filled = [[text for text in row if text.strip()] for row in rows]
    if max(map(len, filled), default=0) > 2:
        rows = [
            row
            for row, texts in zip(rows, filled, strict=True)
            if len(texts) > 2 or sum(map(is_number, texts)) > 1
        ]
    marks: set[Mark] = set()
    for c, column in enumerate(zip_longest(*rows, fillvalue="")):
        if c not in months:
            # The first cell is mostly a header, and one small whole number proves little.
            marks |= marks_shown(column) or set(filter(None, [mark_by_groups(column[1:], 2)]))
    return marks


def _refuse_if_grouped(rows: Sequence[Sequence[str]], marks: set[Mark], name: str) -> None:
    """1.200 among 850 and 975 reads as thousands, which a file with commas seldom has."""
    if marks == {"comma"}:
        text = next(
            t for t in chain(*rows) if "." in t and parse_number(t, None) is None and is_number(t)
        )
        raise ReservingError(
            f"{name} has {text} among whole numbers, so its point may group thousands. Give the "
            "option decimal=comma if it does, or decimal=point if not."
        )


def _month_columns(rows: Sequence[Sequence[str]]) -> set[int]:
    """Columns of labels such as 10.2020 or 2020.10, which as numbers would lose their last digit."""
    months = Counter(
        c for row in rows for c, text in enumerate(row[:50]) if DOTTED_MONTH.fullmatch(text)
    )
    return {
        c
        for c, count in months.items()
        if count > 2 and count >= sum(is_number(row[c]) for row in rows if c < len(row))
    }


def _columns(
    rows: Iterator[list[str]], mark: Mark | None, months: set[int], name: str
) -> list[list[Cell]]:
    columns: list[list[Cell]] = []
    known = _Converted(mark)
    height = 0
    while batch := list(islice(rows, _BATCH)):
        width = max(len(columns), *map(len, batch), 1)
        check_size(name, height + len(batch), width)
        columns.extend([None] * height for _ in range(width - len(columns)))
        fields = list(zip_longest(*batch, fillvalue=""))
        for c, column in enumerate(columns):
            texts = fields[c] if c < len(fields) else [""] * len(batch)
            column.extend(map(text_cell if c in months else known.__getitem__, texts))
        height += len(batch)
        if len(known) > 200_000:
            known.clear()
    return columns


class _Converted(dict[str, Cell]):
    """Each distinct text is converted once, and equal cells share one object."""

    def __init__(self, mark: Mark | None) -> None:
        self.mark = mark
        self.plain = _PLAIN[mark].fullmatch

    def __missing__(self, text: str) -> Cell:
        cell = self[text] = (
            float(text.replace(",", ".")) if self.plain(text) else self._convert(text)
        )
        return cell

    def _convert(self, text: str) -> Cell:
        text = text.strip()
        if text[:2] == '="' and text[-1] == '"':  # How exports keep Excel from altering a field.
            text = text[2:-1]
        if not _NUMBER_START.match(text) or _IDENTIFIER.fullmatch(text):
            return text or None
        # While the decimal separator is unknown, every number with one stays as evidence of it.
        undecided = self.mark is None and ("." in text or "," in text)
        number = None if undecided else parse_number(text, self.mark)
        if number is not None:
            return number
        return text_cell(text) if tidy(text).strip("\x1a") else None
