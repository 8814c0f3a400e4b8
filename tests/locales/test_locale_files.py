"""Each language's two files are complete, and agree with the English and with the code."""

import ast
import re
from functools import cache
from pathlib import Path
from string import Formatter
from textwrap import wrap

import pytest

import headrace
from headrace.files.spelling.vocabulary import MEANINGS
from headrace.hydrology.periods import PERIODS_PER_MONTH
from headrace.hydrology.seasons import SEASON_NAMES
from headrace.locales.language import LANGUAGES, read_locale
from headrace.plant import TURBINES
from headrace.plant.penstock import ROUGHNESS_MM
from headrace_core import alarm_texts
from headrace_core.alarms import BY_NAME

HOST, CORE = Path(headrace.__file__).parent, Path(alarm_texts.__file__).parent
ENGLISH = read_locale("en")


def texts(code):
    """Each text's plural forms, by its key."""
    return {
        key: entry if isinstance(entry, list) else [entry]
        for key, entry in read_locale(code).items()
        if not key.startswith("language.")
    }


def placeholders(text):
    return {name: spec for _, name, spec, _ in Formatter().parse(text) if name is not None}


@pytest.mark.parametrize("code", LANGUAGES)
def test_a_language_has_every_key_and_no_other(code):
    assert read_locale(code).keys() == ENGLISH.keys()
    assert len(read_locale(code)["language.month_names"]) == 12


@pytest.mark.parametrize("code", LANGUAGES)
def test_each_text_has_the_english_placeholders_and_number_formats(code):
    english, plural_forms = texts("en"), len(read_locale(code)["language.plural_patterns"]) + 1
    for key, forms in texts(code).items():
        wanted = placeholders(english[key][-1])
        has_count = "count" in wanted or len(english[key]) > 1
        assert len(forms) == 1 or (len(forms) == plural_forms and has_count), key
        for found in map(placeholders, forms):
            assert found.keys() == wanted.keys(), key
            # In English, only what joins a list has a space.
            assert all(found[name] == spec for name, spec in wanted.items() if " " not in spec), key


@cache
def sources():
    paths = [*HOST.rglob("*.py"), *HOST.rglob("*.html")]
    return {path: path.read_text(encoding="utf-8") for path in paths}


def literals(node):
    """The keys that a call's first argument spells out."""
    if isinstance(node, ast.IfExp):
        return literals(node.body) + literals(node.orelse)
    return [node.value] if isinstance(node, ast.Constant) else []


def test_each_key_that_the_code_spells_out_exists_and_is_given_its_values():
    english, calls = texts("en"), []
    for path, source in sources().items():
        if path.suffix == ".html":
            calls += [
                (key, None) for key in re.findall(r'(?:say\(|else )"(\w+\.[\w.]*\w)"', source)
            ]
        elif re.search(r"say|Text\(", source):
            for node in ast.walk(ast.parse(source)):
                if isinstance(node, ast.Call) and node.args:
                    name = getattr(node.func, "attr", None) or getattr(node.func, "id", None)
                    keys = (
                        literals(node.args[0]) if name in ("say", "_say", "english", "Text") else []
                    )
                    given = {each.arg for each in node.keywords}
                    calls += [(key, None if None in given else given) for key in keys]
    assert len(calls) > 400
    for key, given in calls:
        assert key in english
        assert given is None or placeholders(english[key][-1]).keys() <= given, key


@pytest.mark.parametrize(
    ("table", "names"),
    [
        ("file.quantity", MEANINGS),
        ("turbine", TURBINES),
        ("turbine_name", TURBINES),
        ("default.roughness", ROUGHNESS_MM),
        ("runoff.period", PERIODS_PER_MONTH),
        ("season", sum(SEASON_NAMES.values(), ())),
    ],
)
def test_each_name_that_the_code_lists_has_a_text(table, names):
    assert {key for key in ENGLISH if key.startswith(f"{table}.")} == {
        f"{table}.{n}" for n in names
    }


def test_every_text_is_used():
    """The code spells its key, or the key's start as a string and its end as a word."""
    code = "\n".join(sources().values())
    starts = set(re.findall(r"""["']([\w.]+[._])["'{]""", code))
    spelt = set(re.findall(r"""["']([\w.]+)(?=["'])""", code))
    words = set(re.findall(r"[\w-]+", code))

    def is_built(key):
        ends = (key.removeprefix(start) for start in starts if key.startswith(start))
        return any(words.issuperset(end.split(".")) for end in ends)

    assert [key for key in ENGLISH if key not in spelt and not is_built(key)] == []


def alarm_file(code):
    text = (CORE / f"alarm_texts_{code}.txt").read_text(encoding="utf-8")
    return {name: lines.splitlines() for name, lines in re.findall(r"\[(\w+)\]\n([^[]*)", text)}


def test_each_language_has_both_files():
    assert sorted(path.stem.rpartition("_")[2] for path in CORE.glob("*.txt")) == list(LANGUAGES)


@pytest.mark.parametrize("code", LANGUAGES)
def test_the_alarm_texts_have_every_section_and_line_and_no_other(code):
    found = {name: len(lines) for name, lines in alarm_file(code).items() if all(lines)}
    assert found == dict.fromkeys(BY_NAME, 3) | {"screen": 7, "all_clear": 1}


@pytest.mark.parametrize("code", LANGUAGES)
def test_each_message_is_one_sms_with_room_for_the_plants_name(code):
    for name in BY_NAME:
        text = alarm_texts.sms("x" * 200, name, code)
        assert len(text) == 160 and text.startswith("x" * 24)
        assert text.endswith(alarm_texts.advice(name, code))


ON_A_NODE = [code for code in LANGUAGES if str(alarm_file(code)).isascii()]


@pytest.mark.parametrize("code", sorted({"en", "id", *ON_A_NODE}))
def test_a_nodes_texts_are_in_gsms_alphabet_and_fit_the_screen(code):
    for name in BY_NAME:
        assert re.fullmatch(r"[A-Za-z0-9 .,:'()]+", alarm_texts.sms("", name, code))
        assert len(wrap(alarm_texts.title(name, code), 16)) <= 2
        assert len(wrap(alarm_texts.advice(name, code), 16)) <= 8
    screen = alarm_texts.section("screen", code, 7)
    assert max(map(len, screen[:5])) <= 6 and max(len(wrap(state, 16)) for state in screen[5:]) <= 2
