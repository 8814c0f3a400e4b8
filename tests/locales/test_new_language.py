"""A new language is two files and no code."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import headrace
import headrace_core

TESTS = Path(__file__).parents[1]
# Each is far from complete. The second is in a script that a node does not have.
FILES = {
    "headrace/locales/xx.toml": """
[language]
name = "Xish"
decimal_mark = "·"
plural_patterns = ["1", "[2-4]"]
[design]
design_flow = "Xflow"
jets = ["{count} xjet", "{count} xjeti", "{count} xjetov"]
[web]
now = "Xnow"
state.unknown = "Xstate"
[alert]
since = "Xsince {time}"
[date]
day = "{year}/{month}/{day}"
[command]
warning = "Xwarning: {message}"
""",
    "headrace_core/alarm_texts_xx.txt": """
[screen]
Xpower
Xflow
Xhead
Xtorque
Xeffic.
Xcalm
Xstop
[runaway]
Xrunaway
Xfast.
Xclose it.
[overload]
Xoverload
""",
    "headrace/locales/yy.toml": '[language]\nname = "नेपाली"',
    "headrace_core/alarm_texts_yy.txt": "[runaway]\nतीव्र गति\nखतरा।\nभल्भ बन्द गर्नुहोस्।\n",
}


@pytest.fixture(scope="module")
def seen(tmp_path_factory):
    """What tests/support/new_language.py sees in a copy of the program that has those files."""
    folder = tmp_path_factory.mktemp("copy")
    for package in (headrace, headrace_core):
        shutil.copytree(Path(package.__file__).parent, folder / package.__name__)
    for name, text in FILES.items():
        (folder / name).write_text(text, encoding="utf-8")
    paths = os.pathsep.join([str(folder), str(TESTS), *sys.path])
    command = [sys.executable, "-m", "support.new_language"]
    subprocess.run(command, cwd=folder, env=os.environ | {"PYTHONPATH": paths}, check=True)
    return json.loads((folder / "seen.json").read_text())


def test_a_new_language_reaches_commands_pages_alerts_and_the_node(seen):
    assert "Xflow  " in seen["design"] and "0·12 m³/s" in seen["design"]
    assert "Xwarning: A pelton with 2 xjeti for 0·12 m³/s" in seen["design"]
    assert "Annual energy" in seen["design"]

    page = seen["page"]
    assert '<html lang="xx">' in page and "Xstate" in page and "Xclose it." in page
    assert all(f">{name}</a>" in page for name in ("English", "Bahasa Indonesia", "नेपाली"))
    assert ">Xish</a>" not in page
    assert seen["by_browser"] == {"en-GB": "xx", "id-ID": "id", "yy,en": "yy", "fr": "xx"}
    assert "**Xrunaway**" in seen["card"] and "**तीव्र गति**" in seen["card"]

    assert seen["alerts"] == [
        "a: Xrunaway. Xfast. Xclose it.\nXsince 1970/Jan/1 00:00",
        "a: तीव्र गति. खतरा। भल्भ बन्द गर्नुहोस्।\nSince 1 Jan 1970 00:00",
    ]
    assert seen["cut_short"] == "Overload"
    assert seen["plural_in_english"] == "2 rows"

    assert seen["screen"][0].startswith("Xpower") and seen["screen"][6] == "Xcalm"
    assert seen["sms"]["+620000001"] == "a: Xrunaway. Xfast. Xclose it."
    assert seen["sms"]["+620000002"].startswith("a: Turbine runaway.")
    # All that firmware 0.1.0 reads of the screen's language.
    assert seen["panel_settings"]["language"] == "en"
