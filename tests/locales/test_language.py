import copy
import dataclasses
import pickle
from datetime import datetime

import pytest

from headrace.locales.language import Language, Text
from headrace.report.terminal import table
from headrace.results import plain

ENGLISH, INDONESIAN = Language("en"), Language("id")


@pytest.mark.parametrize(
    ("form", "value", "english", "indonesian"),
    [
        ("number", 1234.56, "1,235", "1.235"),
        ("number", 0.09996, "0.100", "0,100"),
        ("fixed", -0.2, "0", "0"),
        ("percent", 0.998, ">99%", ">99%"),
        ("percent", 1, "100%", "100%"),
        ("energy", 1_686_595_540, "1,687 GWh", "1.687 GWh"),
        ("power", 0.1, "100 W", "100 W"),
        ("flow", 0.002, "2.00 L/s", "2,00 L/s"),
        ("duration", 3 * 3600, "3 h", "3 jam"),
        ("time", datetime(2026, 8, 17, 9, 5), "17 Aug 2026 09:05", "17 Agu 2026 09:05"),
        ("energy", None, "–", "–"),
        ("flow", float("nan"), "–", "–"),
    ],
)
def test_numbers_and_dates_follow_the_language(form, value, english, indonesian):
    assert getattr(ENGLISH, form)(value) == english
    assert getattr(INDONESIAN, form)(value) == indonesian


def test_a_count_chooses_the_plural_form():
    said = [ENGLISH.say("file.rows", count=count) for count in (0, 1, 11, 1000)]
    assert said == ["0 rows", "1 row", "11 rows", "1,000 rows"]
    assert INDONESIAN.say("file.rows", count=1) == "1 baris"


@dataclasses.dataclass
class Warned:
    warnings: list[str]


@pytest.mark.parametrize(
    "copied",
    [
        copy.copy,
        copy.deepcopy,
        lambda text: pickle.loads(pickle.dumps(text)),
        lambda text: pickle.loads(pickle.dumps(text, protocol=0)),
        lambda text: dataclasses.asdict(Warned([text]))["warnings"][0],
    ],
)
def test_a_copy_of_a_text_is_english_and_can_still_be_translated(copied):
    rates = [Text("value.rate", rate=rate) for rate in (0.015, 0.2)]
    text = copied(Text("value.several_irrs", rates=rates))
    assert text == "several: 1.50% and 20.00%"
    assert INDONESIAN.show(text) == "lebih dari satu: 1,50% dan 20,00%"


def test_a_results_dict_holds_plain_strings():
    (warning,) = plain(Warned([Text("optimize.warning.loss")]))["warnings"]
    assert type(warning) is str and warning.startswith("The best design")


def test_a_users_text_keeps_its_braces_and_marks():
    text = Text("command.about", name="{message} 1,5.csv %s", message=Text("file.rows", count=1500))
    assert INDONESIAN.show(text) == "{message} 1,5.csv %s: 1.500 baris"


def test_a_table_aligns_letters_that_take_no_column_or_two():
    assert table([["कुल", "1"], ["水力", "2"], ["abc", "3"]]).splitlines() == [
        "कुल    1",
        "水力  2",
        "abc   3",
    ]
