"""In Indonesian a command prints no English, and its JSON stays English."""

import html
import re
import shutil
from pathlib import Path

import pytest

from headrace.locales.language import read_locale

EXAMPLES = Path(__file__).parents[2] / "examples"
DOUBTFUL_SITE = """
[site]
id = "lokasi"
language = "id"
[plant]
gross_head_m = 12.0
design_flow_m3s = 0.3
turbine = "pelton"
efficiency = 0.9
rated_power_kw = 12.5
unit_shares = [0.4, 0.6]
penstock = { length_m = 140.0, diameter_m = 0.42, material = "concrete" }
[design]
flows = "debit.csv"
exceedance = 99.5
environmental_flow_m3s = 0.01
annual_energy_kwh = 20000
catchment_area_km2 = 12
gauge_area_km2 = 6.5
[demand]
households = 40
[finance]
capital_cost = 90000
tariff_per_kwh = 0.1
years = 8
discount_rate = 0.08
inflation = 0.02
operating_cost_per_kwh = 0.01
[optimize]
max_units = 1
"""
# What no language changes: flags, site.toml's keys, file names, and text quoted from a file.
UNTRANSLATED = re.compile(
    r'--[\w-]+( \w+=\S+| [A-Z]+\b)?|\[[\w.]+\]|[a-z]\w*[._][a-z][\w.]*|"[^"]*"'
    r"|(?<=memakai )efficiency|(?<=batas )infiltration"  # a key and a flag that are one word
    r"|\{\w+(:[^}]*)?\}"  # a placeholder, in id.toml itself
)
SYMBOLS = {"irr", "kge", "spearman", "utc"}


def words(text):
    return set(re.findall(r"[a-z]{2,}", UNTRANSLATED.sub(" ", text).lower()))


INDONESIAN = words(" ".join(map(str, read_locale("id").values())).replace("'", " "))


def assert_is_indonesian(text):
    assert words(text) - INDONESIAN - SYMBOLS == set()
    assert re.findall(r"\b0\.\d+|\d\.\d\d?\b|\d\.\d{4}", UNTRANSLATED.sub(" ", text)) == []


@pytest.fixture(autouse=True)
def files(tmp_path):
    (tmp_path / "site.toml").write_text(DOUBTFUL_SITE)
    lines = (EXAMPLES / "sungai-jernih" / "gauge.csv").read_text().splitlines()
    for place, cell in ((5, "-1"), (9, "rusak"), (20, "-999"), (30, "1,2,3")):
        lines[place] = f"{lines[place].split(',')[0]},{cell}"
    (tmp_path / "debit.csv").write_text("\n".join([*lines, lines[-1], "Jumlah,12"]))
    months = [f"{2020 + n // 12}-{n % 12 + 1:02}-01,{40 + 30 * (n % 12)},21,30" for n in range(36)]
    (tmp_path / "cuaca.csv").write_text("\n".join(["Tanggal,Hujan (mm),Tmin,Tmax", *months]))
    shutil.copy(tmp_path / "site.toml", tmp_path / "lain.toml")


def test_the_indonesian_file_holds_no_english_sentence():
    assert INDONESIAN.isdisjoint({"the", "of", "and", "is", "for", "to", "with", "no", "rencana"})


@pytest.mark.parametrize(
    ("command", "least_warnings"),
    [
        ("design site.toml --html out.html", 14),
        ("design site.toml lain.toml", 22),
        ("value site.toml --draws 100 --plot out.svg", 12),
        ("optimize site.toml --plot out.svg", 14),
        ("fdc debit.csv --seasons 3 --exceedance 99.9 --plot out.svg --language id", 6),
        (
            "runoff cuaca.csv --area-km2 9 --latitude -3 --gauged debit.csv --output q.csv "
            "--language id",
            9,
        ),
        ("report site.toml --data debit.csv", 4),
    ],
)
def test_a_command_prints_no_english(headrace, command, least_warnings):
    outcome = headrace(*command.split())
    assert outcome.status == 0, outcome.err
    assert outcome.err.count("Peringatan: ") >= least_warnings
    printed, _, site_toml = outcome.out.partition("\n[plant]\n")
    assert_is_indonesian(printed + outcome.err)
    assert ("gross_head_m = 12.0" in site_toml) == command.startswith("optimize")
    for path in Path().glob("out.*"):
        drawn = re.sub(r"(?s)<(style|metadata).*?</\1>|<[^>]*>", " ", path.read_text("utf-8"))
        assert_is_indonesian(re.sub(r"Headrace \S+", "", html.unescape(drawn)))


def test_the_flag_overrides_the_site_and_json_is_always_english(headrace):
    english = headrace("design", "site.toml", "--language", "en")
    assert "Design flow" in english.out and "Warning: An efficiency of 0.90" in english.err
    result = headrace("design", "site.toml", "--json").json
    assert result == headrace("design", "site.toml", "--json", "--language", "en").json
    assert result["warnings"][0].startswith("An efficiency of 0.90")


def test_an_error_and_the_next_command_stay_english(headrace):
    refused = headrace("fdc", "cuaca.csv", "--language", "id")
    assert refused.status == 2 and "it has no flow among" in refused.err
    assert "Warning: An efficiency" in headrace("check", "site.toml").err


def test_a_number_to_type_into_site_toml_keeps_its_decimal_point(headrace):
    plant = '[plant]\ngross_head_m = 30\ndesign_flow_m3s = 120.5\nturbine = "turgo"'
    Path("site.toml").write_text(f'[site]\nid = "a"\nlanguage = "id"\n{plant}')
    assert re.search(r"Debit 120,5 m³/s .* tulis 0\.1205\.", headrace("design", "site.toml").err)
