"""Open a file of any kind as grids of cells."""

from collections.abc import Iterator
from dataclasses import dataclass

from headrace.files.decode import text, workbook
from headrace.files.source import Source
from headrace.files.spelling.cells import Row
from headrace.locales.language import Text

MOST_BYTES = 2_000_000_000
MOST_LINES = 25_000_000
_TOO_LARGE = f"it is over the limit of {MOST_BYTES // 10**9} GB or {MOST_LINES:,} lines. Split it."
_HEAD_BYTES = 1 << 16
_LONGEST_LINE = 200_000
_BLOCK_BYTES = 1 << 22
_PROGRESS_BYTES = 1 << 26


@dataclass
class Grid:
    """A sheet or a text file. Of a long text, `rows` is the start and `rest` is not yet split."""

    rows: list[Row]
    sheet: str = ""
    delimiter: str = ""
    rest: bytes = b""
    rest_start: int = 0
    line_count: int = 0

    def blocks(self, source: Source) -> Iterator[tuple[int, int, bytes]]:
        """The rest, in pieces, each with its first line's number and its count of lines."""
        line, done = self.rest.count(b"\n", 0, self.rest_start) + 1, self.rest_start
        for block in text.blocks(self.rest, self.rest_start, _BLOCK_BYTES):
            count = text.count_of(b"\n", block)
            yield line, count, block
            line, done = line + count, done + len(block)
            if done % _PROGRESS_BYTES < len(block):
                source.progress(Text("file.progress.read", share=done / len(self.rest)))

    def all_rows(self, source: Source) -> Iterator[Row]:
        yield from self.rows
        for line, _, block in self.blocks(source):
            yield from text.split_rows(block.decode(), self.delimiter, line, source)


def open_grids(source: Source) -> list[Grid]:
    path = source.file.path
    try:
        if path.stat().st_size > MOST_BYTES:
            raise source.error(_TOO_LARGE)
        with path.open("rb") as file:
            start = file.read(4096)
            is_workbook = start.startswith(workbook.SIGNATURES)
            encoding = None if is_workbook else text.encoding_of(start, source)
            raw = path.read_bytes() if path.is_file() else start + file.read(MOST_BYTES)
    except OSError as error:
        raise source.error(f"{error.strerror}. Check the file's name and folder.") from None
    if is_workbook:
        return [_sheet_grid(name, rows, source) for name, rows in workbook.read_sheets(raw, source)]
    return [_text_grid(text.as_utf8(raw, encoding, source), source)]


def _text_grid(data: bytes, source: Source) -> Grid:
    line_count = text.count_of(b"\n", data)
    if line_count > MOST_LINES:
        raise source.error(_TOO_LARGE)
    head = next(text.blocks(data, 0, _HEAD_BYTES))
    if len(head) > _HEAD_BYTES + _LONGEST_LINE:
        raise source.error("it has a line too long for a table. Save it as CSV.")
    delimiter = text.find_delimiter(head.decode())
    rows = text.split_rows(head.decode(), delimiter, 1, source)
    return Grid(rows, delimiter=delimiter, rest=data, rest_start=len(head), line_count=line_count)


def _sheet_grid(name: str, rows: list[Row], source: Source) -> Grid:
    if not rows or len(rows[0].cells) > 1:
        return Grid(rows, name)
    # A spreadsheet that expects semicolons puts each line of a CSV file in one cell.
    grid = _text_grid("".join(f"{row.text}\n" for row in rows).encode(), source)
    grid.sheet = name
    return grid
