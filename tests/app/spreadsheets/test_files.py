import io
import zipfile

import pytest
from openpyxl import Workbook

from app.spreadsheets import limits
from app.spreadsheets.reading import read_files
from app.spreadsheets.sheets import read_text
from tests.app.spreadsheets.plants import faults_of, zipped

SHEET_PART = "xl/worksheets/sheet1.xml"


def read_sheets(content, name, encoding=None):
    return read_files([(name, content)], encoding)


def texts(sheet):
    return [[cell.text for cell in row.cells] for row in sheet.rows]


def workbook(*rows, replace=(b"", b"")):
    book, saved = Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(saved)
    with zipfile.ZipFile(saved) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    assert replace[0] in parts[SHEET_PART]
    return zipped((parts | {SHEET_PART: parts[SHEET_PART].replace(*replace)}).items())


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("text", ["id;x\r\nTür;1,5\r\n", 'id,x\rTür,"1,5"', "sep=:\nid:x\nTür:1,5"])
def test_encodings_and_delimiters(text, encoding):
    [sheet] = read_sheets(text.encode(encoding), "any.xlsx")
    assert texts(sheet) == [["id", "x"], ["Tür", "1,5"]]


def test_an_unclear_code_page_must_be_named():
    content = "id\nГайка\n".encode("cp1251")  # noqa: RUF001
    assert "`encoding`" in faults_of(read_sheets, content, "a.csv")["a"]
    assert texts(read_sheets(content, "a.csv", "cp1251")[0])[1] == ["Гайка"]
    assert "encoding" in faults_of(read_sheets, content, "a.csv", "zlib")


def test_the_header_is_found_under_titles_and_cells_keep_their_address():
    [sheet] = read_sheets(b"Sales, 2027\n\n;;\nid;x;y\nA;1;2\nid;x;y\nB;3;4\n", "Sales.csv")
    header, rows = sheet.split_at_header()
    assert header.number == 4
    assert [row.at(3).address for row in rows] == ["Sales!C5", "Sales!C7"]


def test_a_zip_is_read_without_its_clutter():
    entries = [("a/x.csv", "id\n1"), ("__MACOSX/a/._x.csv", "\0"), ("a/logo.png", "\0")]
    assert [sheet.name for sheet in read_sheets(zipped(entries), "a.zip")] == ["x"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"\xd0\xcf\x11\xe0....", ".xls"),
        (b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "password"),
        (zipped([("content.xml", "")]), ".ods"),
        (zipped([("[Content_Types].xml", "<")]), "damaged"),
        (workbook([1])[:-40], "damaged"),
        (b'id,x\n"A,1\nB,2\n', "never closed"),
        (b"\r\n", "empty file"),
        (b"<html><table>", "neither"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_unusable_file_is_told_why(content, cause):
    [message] = faults_of(read_sheets, content, "file").values()
    assert cause in message


def test_a_formula_counts_by_its_saved_result():
    unsaved, failed = read_sheets(workbook(["=1+1", "#REF!"]), "")[0].rows[0].cells
    assert "no saved result" in faults_of(read_text, unsaved)["Sheet!A1"]
    assert "#REF!" in faults_of(read_text, failed)["Sheet!B1"]
    saved = workbook(["=1+1"], replace=(b"</f>", b"</f><v>2</v>"))
    assert texts(read_sheets(saved, "")[0]) == [["2"]]


@pytest.mark.parametrize("stated", [b"A1:A1", b"A1:XFD1048576"])
def test_stated_dimensions_are_not_believed(stated):
    content = workbook([1, 2], [3, 4], replace=(b"A1:B2", stated))
    assert texts(read_sheets(content, "")[0]) == [["1", "2"], ["3", "4"]]


@pytest.mark.parametrize(
    ("limit", "content"),
    [
        ("MAX_UNPACKED_BYTES", zipped([("a.csv", "0" * 1001)])),
        ("MAX_CELLS", b"," * 1001),
        ("MAX_CELLS", workbook([1], replace=(b'r="A1"', b'r="XFD1"'))),
        ("MAX_CELLS", workbook([1], replace=(b"</row>", b"<x/>" * 3001 + b"</row>"))),
        ("MAX_ROWS", workbook([1], replace=(b'row r="1"', b'row r="99999999999"'))),
    ],
    ids=["bytes", "long line", "far column", "markup", "far row"],
)
def test_sizes_are_capped(monkeypatch, limit, content):
    monkeypatch.setattr(limits, limit, 1000)
    [message] = faults_of(read_sheets, content, "file").values()
    assert "1,000" in message
