"""A table with no time column, such as the verticals of a gauging."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from headrace.files.decode.grid import open_grids
from headrace.files.layout.long import long_table
from headrace.files.quantities.column_choice import WantedColumns, choose
from headrace.files.quantities.default_units import choose_unit, read_choice
from headrace.files.source import FileLike, Source, listed
from headrace.files.spelling import vocabulary
from headrace.files.spelling.cells import text_of
from headrace.files.spelling.vocabulary import KEY_OF
from headrace.files.spelling.words import words
from headrace.locales.language import Text


def read_table(file: FileLike, wanted: Sequence[str], optional: Sequence[str] = ()) -> pd.DataFrame:
    """The columns of these names, such as `depth_m`, in those units and by line number."""
    source = Source(file)
    names = {(KEY_OF | {"level_m": "level"})[name]: name for name in (*wanted, *optional)}
    grids = [grid for grid in open_grids(source) if any(row.text for row in grid.rows)]
    if len(grids) != 1:
        cause = (
            f"it has the sheets {listed(grid.sheet for grid in grids)}."
            if grids
            else "it is empty."
        )
        raise source.error(cause, "sheet", "NAME")
    table = long_table(grids[0], source)
    table = table.take(
        np.array(
            [not vocabulary.SUMMARY.match(words(text_of(cell))) for cell in table.columns[0].cells],
            dtype=bool,
        )
    )
    same = {"head": "level", "river_flow": "flow"}
    wants = WantedColumns(" or ".join(names), tuple(names), same=same)
    frame = pd.DataFrame(index=pd.Index(table.lines, name="line"))
    for key, choice in choose(table, table.columns, wants, source).items():
        values = read_choice(key, choice, table, table.columns, source)
        choose_unit(key, choice, wants, source)
        frame[names[key]] = values * (choice.unit.factor if choice.unit else np.nan)
    for key, name in names.items():
        if name not in frame and name not in optional:
            cause = f"it has no {key} among {listed(column.name for column in table.columns)}."
            raise source.error(cause, "column", f"{key}=NAME")
    frame = frame.dropna(how="all")
    source.log_summary(Text("file.rows", count=len(frame)))
    return frame
