"""Decode a text file, and split it into rows of cells."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator

import numpy as np

from headrace.files.source import Source
from headrace.files.spelling.cells import Row, is_data
from headrace.locales.language import Text

SPACES = " "
_DELIMITERS = ("\t", ";", "|", ",", SPACES)
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Between spaces, a date keeps its clock time and a name its bracketed unit.
_SPACED_CELL = re.compile(
    r'"[^"]*"|(?:(?:date|tanggal) +(?:time|jam)\b|\d\d? [^\W\d]{3,9} \d{4}(?!\S)|\S+)'
    r"(?: +\d\d?:\d\d\S*(?: [AP]M\b)?)?(?: [(\[][^)\]]{0,40}[)\]])?",
    re.IGNORECASE,
)


def encoding_of(start: bytes, source: Source) -> str | None:
    """The wide encoding that a file's first bytes show, if any. Refuses what is not text."""
    encoding = next((name for mark, name in _MARKS if start.startswith(mark)), None)
    even, odd = start[::2].count(0), start[1::2].count(0)
    if not encoding and abs(even - odd) > len(start) / 4:
        encoding = "utf-16-be" if even > odd else "utf-16-le"
    text = start.decode(encoding or "latin-1", errors="replace").strip("\0")
    controls = len(re.findall(r"[\x01-\x08\x0e-\x19]", text))
    if not text.strip():
        raise source.error("it is empty.")
    if controls > len(text) / 50 or re.match(r'\s*(%PDF|<[!?a-zA-Z]|\[?\s*\{\s*")', text):
        raise source.error("it is not a table. Save it as CSV, or as an xlsx or ods workbook.")
    return encoding


def as_utf8(raw: bytes, encoding: str | None, source: Source) -> bytes:
    """UTF-8 with no mark, and with a line feed at the end of every line."""
    is_ascii = raw.isascii()
    if encoding:
        raw = raw.decode(encoding, errors="replace").encode()
    elif not is_ascii:
        try:
            raw.decode()
        except UnicodeDecodeError:
            raw = b"".join(map(_line_as_utf8, raw.splitlines(keepends=True)))
            source.note(Text("file.note.windows_1252"))
    if b"\r" in raw:
        raw = raw.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if b"\0" in raw:
        raw = raw.replace(b"\0", b"")  # the padding on a card that lost power
    if encoding or not is_ascii:
        raw = raw.replace(codecs.BOM_UTF8, b"")  # joined files each bring their own
    raw = raw.removesuffix(b"\x1a")
    return raw if raw.endswith(b"\n") else raw + b"\n"


def _line_as_utf8(line: bytes) -> bytes:
    try:
        return line.decode().encode()
    except UnicodeDecodeError:
        return line.decode("cp1252", errors="replace").encode()


def find_delimiter(text: str) -> str:
    """The one under which most lines hold a time or numbers in cells of their own."""
    lines = [line[:2000] for line in text.split("\n") if line.strip() and line[0] != "#"][:150]

    def score(delimiter: str) -> float:
        rows = (_split_line(line, delimiter) for line in lines if delimiter in line)
        # Spaces also part the words of a title, and a date from its clock time.
        return sum(map(is_data, rows)) * (0.45 if delimiter == SPACES else 1)

    best = max(_DELIMITERS, key=score)
    return best if score(best) else max(_DELIMITERS[:-1], key=text.count)


def _split_line(line: str, delimiter: str) -> list[str]:
    if delimiter == SPACES:
        return [cell.strip('"') for cell in _SPACED_CELL.findall(line)]
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))


def split_rows(text: str, delimiter: str, first_line: int, source: Source) -> list[Row]:
    if delimiter == SPACES:
        return _split_on_spaces(text.split("\n")[:-1], first_line)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    rows, line = [], first_line
    unclosed = "opens a quote that does not close. Mend that line."
    try:
        for cells in reader:
            following = first_line + reader.line_num
            if following > line + 1 and _has_rows_inside_a_cell(cells, delimiter):
                raise source.error(f"line {line} {unclosed}")
            rows.append(Row(line, [cell.strip() for cell in cells]))
            line = following
    except csv.Error:
        raise source.error(f"line {line} {unclosed}") from None
    return rows


def _has_rows_inside_a_cell(cells: list[str], delimiter: str) -> bool:
    inner = (line for cell in cells for line in cell.split("\n")[1:])
    return any(is_data(line.split(delimiter)) for line in inner)


def _split_on_spaces(lines: list[str], first_line: int) -> list[Row]:
    rows = [_split_line(re.sub(r"^#\s+", "#", line), SPACES) for line in lines]
    width = Counter(len(cells) for cells in rows if cells).most_common(1)
    for number, line in enumerate(lines):
        if width and len(rows[number]) > width[0][0]:
            # An aligned header may have single spaces within its names.
            aligned = re.split(r"\s{2,}", line.strip())
            if len(aligned) == width[0][0] and not is_data(rows[number]):
                rows[number] = list(aligned)
    return [Row(line, list(cells)) for line, cells in enumerate(rows, first_line)]


def blocks(data: bytes, start: int, size: int) -> Iterator[bytes]:
    """Pieces of about `size` bytes that end with a line, outside any quoted cell."""
    while start < len(data):
        end = data.find(b"\n", start + size) + 1 or len(data)
        if data.find(b'"', start, end) >= 0 and data.count(b'"', start, end) % 2:
            closing = data.find(b'"', end, end + 4096)
            end = data.find(b"\n", closing) + 1 if closing >= 0 else end
        yield data[start:end]
        start = end


def count_of(byte: bytes, data: bytes) -> int:
    """Several times as quick as `bytes.count`."""
    codes, size = np.frombuffer(data, np.uint8), 1 << 18
    return sum(
        int(np.count_nonzero(codes[start : start + size] == byte[0]))
        for start in range(0, len(codes), size)
    )
