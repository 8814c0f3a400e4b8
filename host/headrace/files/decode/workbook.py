"""The sheets of an xlsx, xls, xlsb or ods workbook, as rows of cells."""

import datetime
import io
import re
import struct
import zipfile
import zlib
from collections.abc import Iterator
from typing import IO, Any

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from headrace.errors import InputError
from headrace.files.source import Source, listed, quoted
from headrace.files.spelling.cells import Row
from headrace.locales.language import Text

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
MOST_UNPACKED_BYTES = 500_000_000
MOST_CELLS = 30_000_000
_SLOW_BYTES = 3_000_000
_DAMAGE = (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError)


def read_sheets(raw: bytes, source: Source) -> Iterator[tuple[str, list[Row]]]:
    """The sheet that the hints name, else every visible one."""
    if len(raw) > _SLOW_BYTES:
        source.progress(Text("file.progress.opening"))
    try:
        if raw.startswith(b"PK"):
            _check_size(zipfile.ZipFile(io.BytesIO(raw)), source)
        book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
        for name in _sheet_names(book, source):
            cells = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            yield name, [Row(line, list(map(_plain, row))) for line, row in enumerate(cells, 1)]
    except InputError:
        raise
    except BaseException as error:
        # A panic in calamine is no Exception, and its class can't be imported.
        if not isinstance(error, _DAMAGE) and type(error).__name__ != "PanicException":
            raise
        raise source.error(
            "it is damaged, locked with a password, or not a workbook. Save it again as xlsx "
            "or CSV; unpack a zip file first."
        ) from None


def _sheet_names(book: CalamineWorkbook, source: Source) -> list[str]:
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    wanted = source.file.sheet
    if wanted is None:
        return [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    names = [sheet.name for sheet in sheets]
    named = [name for name in names if name.strip().lower() == wanted.strip().lower()]
    if not named:
        cause = f"it has no sheet {quoted(wanted)}, only {listed(names)}."
        raise source.error(cause, "sheet", "NAME")
    return named


def _plain(cell: Any) -> str | float:
    """A number, or text. Dates and times become ISO text, to be read like any other."""
    if type(cell) in (float, int):
        return float(cell)
    if isinstance(cell, datetime.date) and cell.year <= 1900 and cell.timetuple().tm_yday == 1:
        return "24:00"  # a time of day that filled its day
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return str(cell).strip()


def _check_size(archive: zipfile.ZipFile, source: Source) -> None:
    """A sheet is held as a full rectangle, so one far cell costs as much as a full sheet."""
    mend = "Delete stray cells far from the table, or save the table as CSV."
    if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED_BYTES:
        raise source.error(
            f"it unpacks to more than the limit of {MOST_UNPACKED_BYTES // 10**6} MB. {mend}"
        )
    cells = 0
    for name in archive.namelist():
        with archive.open(name) as member:
            if name == "content.xml":
                cells += _ods_cells(member)
            elif "worksheets/" in name and name.endswith((".xml", ".bin")):
                cells += _xlsx_cells(member) if name.endswith(".xml") else _xlsb_cells(member)
    if cells > MOST_CELLS:
        raise source.error(f"its sheets span more than the limit of {MOST_CELLS:,} cells. {mend}")


def _pieces(member: IO[bytes]) -> Iterator[bytes]:
    while piece := member.read(1 << 22):
        yield piece + member.readline(1 << 10)


def _xlsx_cells(member: IO[bytes]) -> int:
    rows = columns = 0
    for piece in _pieces(member):
        filled = re.findall(rb' r="([A-Z]{1,3})(\d{1,9})"[^>/]*>', piece)
        for letters in {letters for letters, _ in filled}:
            number = sum((letter - 64) * 26**place for place, letter in enumerate(letters[::-1]))
            columns = max(columns, number)
        rows = max(rows, max((int(row) for _, row in filled), default=0))
    return rows * columns


def _xlsb_cells(member: IO[bytes]) -> int:
    # The sheet's dimension record, near its start: first and last row, first and last column.
    found = re.search(rb"\x94\x01\x10(.{16})", member.read(4096), re.DOTALL)
    _, last_row, _, last_column = struct.unpack("<4I", found[1]) if found else (0, 0, 0, 0)
    return (last_row + 1) * (last_column + 1)


def _ods_cells(member: IO[bytes]) -> int:
    cells = rows = columns = row = column = 0
    for piece in _pieces(member):
        for tag, attributes in re.findall(
            rb"<table:(table|table-row|table-cell)(\s[^>]*)?/?>", piece
        ):
            repeated = re.search(rb'-repeated="(\d{1,12})"', attributes)
            count = int(repeated[1]) if repeated else 1
            if tag == b"table":
                cells += rows * columns
                rows = columns = row = 0
            elif tag == b"table-row":
                row, column = row + count, 0
            else:
                column += count
                if b"value" in attributes:
                    rows, columns = row, max(columns, column)
    return cells + rows * columns
