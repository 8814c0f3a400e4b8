"""The `log` batch that a node sends, and the `ack` that answers it (docs/developer/protocol.md)."""

import json
from binascii import crc32, hexlify, unhexlify

from headrace_core.codec import (
    MAX_NUMBER,
    NO_REFERENCE,
    FormatError,
    decode_entries,
    encode_entry,
)
from headrace_core.entries import Entry, Record

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

FORMAT = 1
MAX_BATCH_BYTES = 65536
_MAGIC = b"HR"
_HEADER_BYTES = 11


class Batch:
    """`log` is the log's identity, as 16 hex digits. An empty batch only asks for an ack."""

    def __init__(self, log: str, entries: list[Entry]) -> None:
        self.log = log
        self.entries = entries


class Ack:
    """The host holds every number of `log` up to `through`. `time` is its clock, if it has one."""

    def __init__(self, log: str, through: int, time: int | None) -> None:
        self.log = log
        self.through = through
        self.time = time


def topic(site: str, node: str, kind: str) -> str:
    return f"headrace/{site}/{node}/{kind}"


def encode_batch(log: str, entries: "Iterable[Entry]") -> bytes:
    batch = bytearray(_MAGIC + bytes([FORMAT]) + unhexlify(log))
    reference = NO_REFERENCE
    for entry in entries:
        batch.extend(encode_entry(entry, reference))
        if isinstance(entry, Record):
            reference = entry
    batch.extend(crc32(batch).to_bytes(4, "little"))
    return bytes(batch)


def decode_batch(payload: bytes) -> Batch:
    if payload[:2] != _MAGIC or not _HEADER_BYTES + 4 <= len(payload) <= MAX_BATCH_BYTES:
        raise FormatError("it is not a log batch")
    if payload[2] != FORMAT:
        raise FormatError(f"it is in format {payload[2]}, not {FORMAT}: upgrade Headrace")
    if crc32(payload[:-4]) != int.from_bytes(payload[-4:], "little"):
        raise FormatError("its checksum is wrong")
    log = hexlify(payload[3:_HEADER_BYTES]).decode()
    return Batch(log, decode_entries(payload[_HEADER_BYTES:-4]))


def encode_ack(log: str, through: int, time: int | None) -> bytes:
    return json.dumps({"format": FORMAT, "log": log, "through": through, "time": time}).encode()


def decode_ack(payload: bytes) -> Ack:
    try:
        fields = json.loads(payload)
        known, log, through = fields["format"] == FORMAT, fields["log"], fields["through"]
    except (ValueError, KeyError, TypeError, RuntimeError):  # the last: nested too deep
        raise FormatError("it is not an ack") from None
    if not known or type(through) is not int or not 0 <= through < MAX_NUMBER:
        raise FormatError("it is not an ack of a known format")
    time = fields.get("time")
    return Ack(log, through, time if type(time) is int else None)
