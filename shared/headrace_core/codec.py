"""An entry as a run of varints, for the flash log and the wire alike (docs/developer/protocol.md).

Numbers, times and values are written as differences from a reference record, which keeps most of
them to a byte or two.
"""

from headrace_core.entries import (
    ACKNOWLEDGED,
    CLEARED,
    RAISED,
    AlarmEvent,
    ClockFix,
    Entry,
    Lost,
    Record,
)
from headrace_core.quantities import STORED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    Take = Callable[[], int]

NO_REFERENCE = Record(0, 0, 0, {})
MAX_INTERVAL_S = 3600
MAX_TEXT_BYTES = 80
MAX_NUMBER = 1 << 40  # of entries and of seconds
MAX_STEPS = 1 << 52

_RECORD, _ALARM, _CLOCK_FIX, _LOST = range(4)
_COARSE, _TIME_UNKNOWN, _PLANNED_STOP, _PARTIAL, _NEW_SHAPE = 4, 8, 16, 32, 64
_CHANGES = (RAISED, CLEARED, ACKNOWLEDGED)
_NAMES = tuple(quantity.name for quantity in STORED)


class FormatError(ValueError):
    """Bytes that are damaged, or from a newer Headrace."""


def encode_entry(entry: Entry, reference: Record) -> bytearray:
    gap = _fold(entry.first - reference.number)
    if isinstance(entry, Record):
        fields = _record_fields(entry, gap, reference)
    elif isinstance(entry, AlarmEvent):
        fields = [_ALARM, gap, entry.time, entry.era, _CHANGES.index(entry.change)]
        for text in (entry.alarm, entry.detail):
            letters = [min(ord(letter), 127) for letter in text[:MAX_TEXT_BYTES]]
            fields += [len(letters)] + letters
    elif isinstance(entry, ClockFix):
        fields = [_CLOCK_FIX, gap, entry.era, _fold(entry.shift_s)]
    else:
        fields = [_LOST, gap, entry.number - entry.first]
    encoded = bytearray()
    for field in fields:
        while field > 127:
            encoded.append(field & 127 | 128)
            field >>= 7
        encoded.append(field)
    return encoded


def decode_entries(encoded: bytes, reference: Record = NO_REFERENCE) -> list[Entry]:
    """Each record in turn becomes the reference for what follows it."""
    fields = _varints(encoded)
    fields.reverse()
    entries = []
    names = [name for name in _NAMES if name in reference.steps]
    try:
        while fields:
            head = fields.pop()
            first = reference.number + _unfold(fields.pop())
            entry: Entry
            if head & 3 == _RECORD and head < 128:
                entry = reference = _record(head, first, fields.pop, reference, names)
            else:
                entry = _other_entry(head, first, fields.pop)
            if not 0 < first <= entry.number < MAX_NUMBER:
                raise FormatError("an entry's number is out of range")
            entries.append(entry)
    except IndexError:
        raise FormatError("an entry is cut short") from None
    return entries


def _record_fields(record: Record, gap: int, reference: Record) -> list[int]:
    steps, before = record.steps, reference.steps
    names = [name for name in _NAMES if name in steps]
    fields = [_RECORD, gap, _fold(record.time - _due(record.first, reference))]
    if record.coarse:
        fields[0] |= _COARSE
        fields.append(record.number - record.first)
    if record.era:
        fields[0] |= _TIME_UNKNOWN
        fields.append(record.era)
    if record.planned_stop:
        fields[0] |= _PLANNED_STOP
    if record.interval_s != reference.interval_s or set(steps) != set(before):
        fields[0] |= _NEW_SHAPE
        fields += [record.interval_s, sum(1 << _NAMES.index(name) for name in names)]
    fields += [_fold(steps[name] - before.get(name, 0)) for name in names]
    if record.covered_s:
        fields[0] |= _PARTIAL
        fields += [record.covered_s.get(name, 0) for name in names]
    return fields


def _record(head: int, first: int, take: "Take", reference: Record, names: list[str]) -> Record:
    """`names` are the reference's quantities, and are left as this record's."""
    time = _due(first, reference) + _unfold(take())
    number = first + take() if head & _COARSE else first
    era = take() if head & _TIME_UNKNOWN else 0
    interval_s = reference.interval_s
    if head & _NEW_SHAPE:
        interval_s, mask = take(), take()
        if mask >> len(_NAMES):
            raise FormatError("a record has a quantity from a newer Headrace: upgrade this one")
        names[:] = [name for bit, name in enumerate(_NAMES) if mask >> bit & 1]
    steps, before = {}, reference.steps
    for name in names:
        folded = take()  # unfolded in place, as this is the host's hottest loop
        steps[name] = value = before.get(name, 0) + (folded >> 1 ^ -(folded & 1))
        if abs(value) > MAX_STEPS:
            raise FormatError("a record's value is out of range")
    covered_s = {}
    if head & _PARTIAL:
        for name in names:
            seconds = take()
            if 0 < seconds < interval_s:
                covered_s[name] = seconds
    if not (0 < interval_s <= MAX_INTERVAL_S and 0 <= time < MAX_NUMBER and era < MAX_NUMBER):
        raise FormatError("a record's time is out of range")
    planned_stop = bool(head & _PLANNED_STOP)
    coarse_from = first if head & _COARSE else 0
    return Record(number, time, interval_s, steps, covered_s, era, planned_stop, coarse_from)


def _other_entry(kind: int, first: int, take: "Take") -> Entry:
    if kind == _ALARM:
        time, era, change = take(), take(), take()
        if change < len(_CHANGES) and max(time, era) < MAX_NUMBER:
            return AlarmEvent(first, time, _text(take), _CHANGES[change], _text(take), era)
    elif kind == _CLOCK_FIX:
        era, shift_s = take(), _unfold(take())
        if max(era, abs(shift_s)) < MAX_NUMBER:
            return ClockFix(first, era, shift_s)
    elif kind == _LOST:
        return Lost(first, first + take())
    raise FormatError("an entry is of no known kind")


def _text(take: "Take") -> str:
    letters = [take() for _ in range(take())]
    if len(letters) > MAX_TEXT_BYTES:
        raise FormatError("an alarm's text is too long")
    return "".join(chr(letter) if 32 <= letter < 127 else "?" for letter in letters)


def _due(number: int, reference: Record) -> int:
    """The time that a number would have if records came evenly after the reference."""
    if reference.coarse:
        return reference.time
    return reference.time + (number - reference.number) * reference.interval_s


def _varints(encoded: bytes) -> list[int]:
    fields = []
    field = shift = 0
    for byte in encoded:
        if byte < 128:
            fields.append(field | byte << shift)
            field = shift = 0
        elif shift < 56:
            field |= (byte & 127) << shift
            shift += 7
        else:
            raise FormatError("a number is too long")
    if shift:
        raise FormatError("an entry is cut short")
    return fields


def _fold(signed: int) -> int:
    return signed << 1 if signed >= 0 else ~(signed << 1)


def _unfold(folded: int) -> int:
    return folded >> 1 ^ -(folded & 1)
