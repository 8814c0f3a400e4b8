"""Find a table's year, month, legend and location in the lines above and below it."""

import re

from headrace.files.source import Source, quoted
from headrace.files.spelling.words import month_of, words
from headrace.locales.language import Text

_YEAR = r"(?<![\d.,])((?:19|20)\d\d(?:/(?:\d\d){1,2})?)(?![.,]?\d)"
# Lines whose year is that of something else.
_OTHER_YEARS = re.compile(
    r"dibangun|didirikan|pendirian|built|established|opened|printed|dicetak|retrieved|generated"
    r"|periode pencatatan|terbesar|terkecil|\bs d\b|sampai|\b(no|nomor|id|luas|area|elev\w*)\b"
)


def title_year(titles: list[str], source: Source, is_first: bool = True) -> str | None:
    """The year of a table whose rows give none: from the hints, its title, sheet or file name."""
    if is_first and source.file.year:
        return str(source.file.year)
    for title in reversed(titles):
        label = r"(?i)\b(?:tahun(?: data)?|thn|year|a[nñ]o|ann[eé]e)\W{0,9}"
        found = re.search(label + _YEAR, title)
        if found and not _OTHER_YEARS.search(words(title[: found.end()])[-30:]):
            return found[1]
    plain = " | ".join(title for title in titles if not _OTHER_YEARS.search(words(title)))
    places = {"title": plain}
    if is_first:
        places = {"sheet": source.sheet, **places, "file": source.file.path.stem}
    for place, text in places.items():
        years = set(re.findall(_YEAR, text))
        if len(years) == 1:
            source.note(Text(f"file.note.year_from_{place}"))
            return years.pop()
    return None


def title_month(titles: list[str], source: Source) -> int | None:
    """The month of a logbook page whose rows give only the day."""
    for text in (source.sheet, " ".join(titles), source.file.path.stem):
        months = {month_of(word): word for word in re.findall("[a-z]+", words(text))}
        months.pop(None, None)
        if len(months) == 1:
            month, word = months.popitem()
            source.note(Text("file.note.month_from", word=quoted(word)))
            return month
    return None


def legend(name: str, notes: list[str]) -> str:
    """What a line such as `RR: Curah hujan (mm)` says of a column."""
    wanted = re.findall(r"[^\W_]+", name)
    if not wanted or len(name) > 60:
        return ""
    start = re.compile(r"[\s#*]*" + r"[\s_]+".join(wanted) + r"(?:\s*[:=]\s*|\s+|$)(.*)", re.S)
    for note, following in zip(notes, [*notes[1:], ""], strict=False):
        if found := start.fullmatch(note):
            return found[1] or (following if words(following).startswith("unit") else "")
    return ""


def latitude_deg(notes: list[str]) -> float | None:
    pattern = (
        r"(?i)\b(?:latitude|lintang|lat)\b(?: ?\([^)]*\))?[\s:=]*(-?\d+(?:[.,]\d+)?)"
        r"(?:\s*[°º]\s*(?:(\d+(?:[.,]\d+)?)\s*['′’]\s*(?:(\d+(?:[.,]\d+)?)\s*[\"″”']*)?)?)?"
        r"\s*(L?S\b|south|selatan)?"
    )
    found = re.search(pattern, " | ".join(notes))
    if not found:
        return None
    degrees, minutes, seconds = (
        float((part or "0").replace(",", ".")) for part in found.groups()[:3]
    )
    size = abs(degrees) + minutes / 60 + seconds / 3600
    return None if size > 90 else -size if found[4] or found[1][0] == "-" else size


def elevation_m(notes: list[str]) -> float | None:
    for note in notes:
        if re.match(r"(?i)\W*(elevation|elevasi|altitude|ketinggian)\b", note):
            found = re.search(
                r"(?i)[:=\s](-?\d+(?:[.,]\d\d?)?|\d+\.\d{4,})\s*(m|meters?|mdpl)?$", note
            )
            if found and not re.search(r"(?i)\b(ft|feet)\b", note):
                return float(found[1].replace(",", "."))
    return None
