"""Encode rows as a compressed block of scaled integers, and decode them."""

import struct
import zlib

import numpy as np

from headrace.store.database import StoreError
from headrace.store.readings.rows import Rows, scales_of

_BLOCK_VERSION = 1
_HEADER = struct.Struct("<BIH")  # version, rows, bytes of column names
_UNKNOWN = -(2.0**63)


def encode(rows: Rows) -> bytes:
    """Column names, then each column's differences from row to row, deflated.

    The differences are zigzag-coded and laid out low bytes first, which leaves long runs of zeros.
    """
    rows = rows.without_unknown_columns()
    steps = np.fmax(rows.steps(), _UNKNOWN).astype("<i8")
    steps[:, 1:] -= steps[:, :-1].copy()
    zigzag = np.ascontiguousarray((steps << 1) ^ (steps >> 63), dtype="<i8")
    names = ",".join(rows.names).encode()
    planes = zigzag.view(np.uint8).reshape(-1, 8).T.tobytes()
    return _HEADER.pack(_BLOCK_VERSION, len(rows), len(names)) + zlib.compress(names + planes, 1)


def decode(block: bytes, columns: frozenset[str] | None = None) -> Rows:
    try:
        version, count, names_size = _HEADER.unpack_from(block)
        if version != _BLOCK_VERSION:
            raise StoreError("A newer Headrace wrote these readings. Upgrade this one.")
        body = zlib.decompress(block[_HEADER.size :])
    except (struct.error, zlib.error):
        raise StoreError("Some stored readings are damaged. Restore a backup.") from None
    names = tuple(body[:names_size].decode().split(","))
    planes = np.frombuffer(body, np.uint8, offset=names_size).reshape(8, len(names), count)
    if columns is not None:
        planes = planes[:, [place for place, name in enumerate(names) if name in columns]]
        names = tuple(name for name in names if name in columns)
    interleaved = np.empty((len(names), count, 8), np.uint8)
    for place, plane in enumerate(planes):
        interleaved[:, :, place] = plane
    zigzag = interleaved.view("<u8")[:, :, 0]
    steps = ((zigzag >> 1) ^ -(zigzag & 1)).view(np.int64).cumsum(axis=1)
    values = steps / scales_of(names)
    values[steps == int(_UNKNOWN)] = np.nan
    return Rows(names, values)
