"""CSV files and workbooks, as programs and people save them."""

import shutil
import struct
import subprocess
from datetime import datetime

import openpyxl
import pytest
import xlsxwriter
from openpyxl.utils.datetime import CALENDAR_MAC_1904
from openpyxl.workbook.defined_name import DefinedName

from tests.reading import workbooks
from tests.reading.samples import HANDBOOK, NA, amounts, changed, labelled, read, refused
from tests.reading.workbooks import wide, xlsb_cell
from tests.shared import missing
from xl_reserving import ReservingError
from xl_reserving.reading import limits
from xl_reserving.reading.files import book_from_bytes, data_sheet, read_book, read_range, select
from xl_reserving.reading.grid import UNCALCULATED, CellError
from xl_reserving.reading.options import Options, read_options
from xl_reserving.reading.triangles import find_triangle

CENTS = [[amount * 1000 + 0.25 for amount in row] for row in HANDBOOK]


def cells(content, options=None):
    return data_sheet(book_from_bytes(content, "file", read_options(options)))


def text(separator=",", spell=str, end="\n", rows=CENTS):
    rows = labelled([[spell(amount) for amount in row] for row in rows], corner="Schäden")
    return "".join(separator.join("" if c is None else str(c) for c in row) + end for row in rows)


def german(amount):
    return f"{amount:,}".translate(str.maketrans(",.", ".,"))


TEXTS = {
    "commas": text(),
    "CRLF": text(end="\r\n"),
    "CR": text(end="\r"),
    "CRCRLF": text(end="\r\r\n"),
    "tabs": text("\t"),
    "bars": text("|"),
    "spaces": text("   "),
    "spaces after commas": text(", ", lambda x: f'"{x:,}"'),
    "trailing separators": text(";", german, ";;;\n"),
    "semicolons and points": text(";"),
    "German": text(";", german),
    "German with tabs": text("\t", german),
    "German in quotes": text(",", lambda x: f'"{german(x)}"'),
    "German with euros": text(";", lambda x: f"{german(x)} €"),
    "Swiss": text(";", lambda x: "CHF " + f"{x:,}".replace(",", "’")),
    "French": text(";", lambda x: german(x).replace(".", "\xa0")),
    "accounting": text(",", lambda x: f'" ${x:,.2f} "'),
    "scientific": text(";", lambda x: f"{x:.10E}".replace(".", ",")),
    "formulas that keep text": text(",", lambda x: f'="{x}"'),
    "declared separator": "sep=;\n" + text(";", german),
    "titles with other separators": "Motor, Paid, gross; 2025\n# a, b, c\n\n" + text(";", german),
    "title in two lines": '"Motor\nPaid"\n' + text(),
    "markup and a stray byte in the title": "<b>Motor</b>\0\n" + text(),
    "end-of-file mark": text() + "\x1a",
}


@pytest.mark.parametrize("name", TEXTS)
def test_csv_dialect(name):
    assert amounts(read(cells(TEXTS[name].encode()))) == CENTS


@pytest.mark.parametrize(
    "encoding",
    [
        "utf-8",
        "utf-8-sig",
        "utf-16",
        "utf-16-le",
        "utf-16-be",
        "utf-32",
        "cp1252",
        "cp850",
        "mac_roman",
    ],
)
def test_csv_encoding(encoding):
    grid = cells(text(";", german).encode(encoding))
    assert (grid.rows[0][0], amounts(read(grid))) == ("Schäden", CENTS)


def test_a_csv_whose_numbers_read_two_ways_needs_the_option():
    content = text(";", german, rows=HANDBOOK).encode()
    with refused("cell B2", "1.001", "decimal=comma"):
        read(cells(content))
    assert amounts(read(cells(content), "decimal=comma")) == HANDBOOK
    assert cells(b"a,b\n1.001,2\n", "decimal=comma").rows[1] == [1001, 2]


@pytest.mark.parametrize(
    ("content", "rows"),
    [
        ("Prämie\n4025,5\n4456,25\n", [["Prämie"], [4025.5], [4456.25]]),
        ("4025,5\n4456,25\n5315\n5986,75\n", [[4025.5], [4456.25], [5315], [5986.75]]),
        (
            "2020,4025\n2021,4456\n2022,5315\n2023,5986\n",
            [[2020, 4025], [2021, 4456], [2022, 5315], [2023, 5986]],
        ),
        (
            "007,12345678901234567890,#NV,(5),5-,5%\n",
            [["007", "12345678901234567890", NA, -5, -5, 0.05]],
        ),
        ("09.2020;1\n10.2020;2\n11.2020;3\n", [["09.2020", 1], ["10.2020", 2], ["11.2020", 3]]),
        ("inf,nan,1e999,1_000\n", [["inf", "nan", "1e999", "1_000"]]),
        ("", [[None]]),
    ],
)
def test_csv_cells(content, rows):
    assert cells(content.encode()).rows == rows


def test_a_long_csv_is_stored_by_column_and_reads_the_same():
    grid = cells(b"a;b\n" + b"".join(b"%d;%d,5\n" % (k, k) for k in range(20_000)) + b"x;y;z\n")
    assert (grid.height, grid.width) == (20_002, 3)
    assert list(grid.rows[12_346]) == [12_345, 12_345.5, None]
    assert grid.column(2)[-1] == "z"


def workbook(path, sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.defined_names["Paid"] = DefinedName("Paid", attr_text="'Motor #1'!$A$2:$G$8")
    book.save(path)
    return path


SHEETS = {
    "Cover": [["Reserving"], ["Year", 2025]],
    "Motor #1": [["Paid"], *labelled()],
}
KINDS = [["a", 1.5, True, datetime(2025, 6, 30), "=1/0", "=NA()", '=""', "=2*3", None, "x"]]
KINDS_READ = ["a", 1.5, True, datetime(2025, 6, 30), CellError("#DIV/0!"), NA, None, 6, None, "x"]


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    """One workbook, calculated and saved by LibreOffice in each format that it writes."""
    if not shutil.which("soffice"):
        missing("LibreOffice is not installed")
    folder = tmp_path_factory.mktemp("saved")
    source = workbook(folder / "book.xlsx", {**SHEETS, "Kinds": KINDS})
    for ending in ("xlsx", "xlsm", "xls", "ods"):
        profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
        command = [
            "soffice",
            profile,
            "--headless",
            "--convert-to",
            ending,
            "--outdir",
            folder / "out",
            source,
        ]
        subprocess.run(command, check=True, capture_output=True, timeout=300)
    return folder / "out"


@pytest.mark.parametrize("ending", ["xlsx", "xlsm", "xls", "ods"])
def test_workbook_format(saved, ending):
    path = saved / f"book.{ending}"
    assert read_range(f"{path}#Kinds").rows == [KINDS_READ]
    for part in ("", "#paid", "#Motor #1", "#'Motor #1'!A2:H20", "#Motor #1!A:G", "#A2:G8"):
        assert amounts(read(read_range(f"{path}{part}"))) == HANDBOOK


def test_xlsb():
    row = [
        xlsb_cell(7, 0, struct.pack("<I", 1)),
        xlsb_cell(5, 1, struct.pack("<d", 1.5)),
        xlsb_cell(4, 2, b"\1"),
        xlsb_cell(2, 3, struct.pack("<i", 45838 << 2 | 2), style=1),
        xlsb_cell(11, 4, b"\x07" + bytes(10)),
        xlsb_cell(3, 5, b"\x2a"),
        xlsb_cell(8, 6, wide("") + bytes(10)),
        xlsb_cell(9, 7, struct.pack("<d", 6) + bytes(10)),
        xlsb_cell(1, 8, b""),
        xlsb_cell(6, 9, wide("x")),
    ]
    packed = [
        xlsb_cell(2, 0, struct.pack("<i", -1234 << 2 | 3)),
        xlsb_cell(2, 1, struct.pack("<d", 2.5)[4:]),
    ]
    book = book_from_bytes(workbooks.xlsb([row, packed], ["unused", "a"]), "book.xlsb")
    assert book.sheets["Data"].rows[0] == KINDS_READ
    assert book.named("corner").rows == [["a", 1.5], [-12.34, 2.5]]


def test_a_formula_without_a_value_is_no_blank(tmp_path):
    path = workbook(tmp_path / "book.xlsx", {"Motor #1": changed(labelled(), 3, 4, "=D4+744")})
    with refused("Motor #1!E4", "never calculated"):
        read(read_range(path))
    with xlsxwriter.Workbook(tmp_path / "zero.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["=1+1", 0])
        sheet.write_formula(0, 2, "=1+1", None, 2)
    assert read_range(tmp_path / "zero.xlsx").rows == [[UNCALCULATED, 0, 2]]
    formula = '<table:table-row><table:table-cell table:formula="of:=1+1"/></table:table-row>'
    assert cells(workbooks.ods(formula)).rows == [[UNCALCULATED]]


def test_dates_of_1904_and_excel_tables(tmp_path):
    book = openpyxl.Workbook()
    book.epoch = CALENDAR_MAC_1904
    for row in (["Title"], ["Date", "Paid"], [datetime(2025, 6, 30), 5]):
        book.active.append(row)
    book.active.add_table(openpyxl.worksheet.table.Table(displayName="Claims", ref="A2:B3"))
    book.save(tmp_path / "book.xlsx")
    assert read_range(f"{tmp_path}/book.xlsx#Claims").rows == [
        ["Date", "Paid"],
        [datetime(2025, 6, 30), 5],
    ]


def test_rich_inline_text_and_cells_without_addresses():
    rich = "<is><r><t>A</t></r><r><t>J_x0020_1</t></r><rPh><t>no</t></rPh></is>"
    content = workbooks.xlsx(
        f'<row><c t="inlineStr">{rich}</c><c><v>2</v></c></row><row><c t="e"><v>#SPILL!</v></c></row>'
    )
    assert cells(content).rows == [["AJ 1", 2], [CellError("#SPILL!"), None]]


def test_the_sheet_with_the_triangle_is_found_or_asked_for(tmp_path):
    premiums = [[year, 5000] for year in range(2020, 2026)]
    book = read_book(workbook(tmp_path / "a.xlsx", {**SHEETS, "Premiums": premiums}))
    assert find_triangle(book, Options()).sheet == "Motor #1"
    with refused("several sheets", "a.xlsx#Motor #1"):
        data_sheet(book)
    with refused("no sheet, name or range Fire", "Premiums"):
        select(book, "Fire")
    for other in (labelled(), changed(labelled(), 3, 4, None)):
        with refused("several sheets"):
            find_triangle(
                read_book(workbook(tmp_path / "b.xlsx", {**SHEETS, "Fire": other})), Options()
            )


CELL = '<table:table-cell office:value-type="float" office:value="1" table:number-columns-repeated="{}"/>'
MANY_ROWS = "".join(f'<row r="{r}"><c><v>{r}</v></c></row>' for r in range(1, 40_000))
GAP = '<table:table-cell table:number-columns-repeated="16000"/>'
ODS_ROWS = "".join(
    f'<table:table-row><table:table-cell office:value-type="float" office:value="{r}"/>{GAP}</table:table-row>'
    for r in range(8000)
)
BAD_FILES = {
    "zip bomb": (lambda: workbooks.xlsx(" " * 20_000_000), "unpacks to 20 MB"),
    "entities": (lambda: workbooks.xlsx("&a;", '<!DOCTYPE a [<!ENTITY a "b">]>'), "damaged"),
    "stray cell": (
        lambda: workbooks.xlsx('<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>'),
        "stray cell",
    ),
    # These four are damaged near their ends, which the parser must not reach.
    "large used range": (
        lambda: workbooks.xlsx(f"{MANY_ROWS}<", used="A1:XFD40000"),
        "used range",
    ),
    "large used range, binary": (
        lambda: workbooks.xlsb([*[[]] * 70_000, [xlsb_cell(5, 0, b"")]], used=(70_001, 16_384)),
        "used range",
    ),
    "no stated range": (
        lambda: workbooks.xlsx(f'{MANY_ROWS}<<row><c r="XFD40000"><v>1</v></c></row>'),
        "40,000 rows by 16,384 columns",
    ),
    "stray cell, OpenDocument": (
        lambda: workbooks.ods(
            f"{ODS_ROWS}<<table:table-row>{GAP}{CELL.format(1)}</table:table-row>"
        ),
        "used range of sheet Data",
    ),
    "one wide line": (lambda: b"1;2\n" * 9000 + b";" * 9000 + b'\n"', "9,001 columns"),
    "repeated cells": (
        lambda: workbooks.ods(
            f'<table:table-row table:number-rows-repeated="1000000">{CELL.format(30)}</table:table-row>'
        ),
        "far more cells",
    ),
    "cut short": (lambda: workbooks.xlsx("")[:-30], "damaged"),
    "another zip": (lambda: workbooks.zipped({"a.txt": "a"}), "not a workbook"),
    "password": (lambda: b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "password"),
    "web page": (lambda: b"<html><table><tr><td>1</td></tr></table>", "save it as .xlsx or CSV"),
    "picture": (lambda: b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "neither a workbook"),
    "open quote": (lambda: b'a,b\n1,"2\n3,4\n', "line 2"),
    "too many rows": (lambda: b"1\n" * (limits.MOST_ROWS + 1), "2,500,000 rows"),
    "too many columns": (lambda: b"1," * 20_000, "16,384 columns"),
}


@pytest.mark.parametrize("name", BAD_FILES)
def test_bad_file_is_refused(name):
    make, words = BAD_FILES[name]
    with refused(words):
        cells(make())


def test_formats_far_from_the_data_do_not_put_a_small_sheet_beyond_the_limits():
    rows = '<row><c><v>7</v></c></row><row r="1048576"><c r="XFD1048576" s="1"/></row>'
    assert cells(workbooks.xlsx(rows, used="A1:XFD1048576")).rows == [[7]]


def test_separators_in_quotes_do_not_count_towards_the_limits():
    grid = cells(b"1;2\n" * 9000 + b'3;"' + b";" * 9000 + b'"\n')
    assert (grid.height, grid.width) == (9001, 2)


def test_a_unit_of_thousands_is_not_development_zero():
    grid = cells("AY,£000,1,2\n2024,900,100,150\n2025,950,110,\n".encode())
    assert amounts(read(grid)) == [[100, 150], [110]]


def test_the_blanks_that_fill_up_each_opendocument_sheet_do_not_count():
    blanks = f'<table:table-row table:number-rows-repeated="1040000">{GAP}</table:table-row>'
    sheets = [f'</table:table><table:table table:name="{name}">' for name in "ABC"]
    content = workbooks.ods("".join(ODS_ROWS + blanks + sheet for sheet in sheets))
    assert [grid.height for grid in book_from_bytes(content, "file").sheets.values()] == [
        8000,
        8000,
        8000,
        1,
    ]


def test_paths_that_are_no_readable_file(tmp_path):
    with refused("There is no file", "none.xlsx"):
        read_range(f"{tmp_path}/none.xlsx#Motor")
    with refused("is a folder"):
        read_range(tmp_path)
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(limits.MOST_FILE_BYTES + 1)
    with refused("300 MB"):
        read_range(tmp_path / "huge.csv")
    (tmp_path / "no #1.xls").write_text(text("\t"), encoding="utf-8")
    assert amounts(read(read_range(tmp_path / "no #1.xls"))) == CENTS


@pytest.mark.parametrize(
    "title", ["Version;1.5", "Stand;12.2025", "Stand;31.12.", "3.1;Kraftfahrt"]
)
def test_a_number_in_a_title_does_not_settle_the_decimal_separator(title):
    grid = cells(f"{title}\nAJ;1;2;3\n2023;401;1.255;1.820\n2024;513;1.503\n2025;665".encode())
    assert amounts(read(grid)) == [[401, 1255, 1820], [513, 1503], [665]]


@pytest.mark.parametrize(
    ("header", "other", "separator"),
    [("Beleg", "2020.0012{}", ";"), ("Periode", "00{}.2025", ";")],
)
def test_thousands_in_a_column_outweigh_the_other_columns(header, other, separator):
    rows = [(2024, 2024, "850"), (2024, 2025, "1.200"), (2025, 2025, "975")]
    lines = [["Anfalljahr", "Jahr", "Zahlung", header]]
    lines += [[*map(str, row), other.format(k + 1)] for k, row in enumerate(rows)]
    grid = cells("\n".join(map(separator.join, lines)).encode())
    assert amounts(read(grid, "values=incremental")) == [[850, 2050], [975]]


def test_between_commas_such_thousands_are_asked_about():
    content = b"Anfalljahr,Jahr,Zahlung\n2024,2024,850\n2024,2025,1.200\n2025,2025,975\n"
    with pytest.raises(ReservingError, match=r"has 1\.200 among whole numbers.*decimal=comma"):
        cells(content)
    for mark, second in ("comma", 2050), ("point", 851.2):
        grid = cells(content, f"decimal={mark}")
        assert amounts(read(grid, "values=incremental")) == [[850, second], [975]]
