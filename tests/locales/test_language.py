from datetime import datetime

import pytest

from headrace.locales.language import Language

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
