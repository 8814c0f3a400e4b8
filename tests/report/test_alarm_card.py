import re
from pathlib import Path

from headrace.locales.language import LANGUAGES
from headrace_core.alarms import ALARMS, ON_NODE
from support.browser import chromium

DOCS = Path(__file__).parents[2] / "docs" / "reference"


def test_each_languages_card_prints_on_one_sheet(headrace):
    assert headrace("alerts", "card", "card.html").status == 0
    cards = len(LANGUAGES) - 1
    with chromium() as browser:
        page = browser.new_page()
        page.set_content(Path("card.html").read_text(encoding="utf-8"))
        assert page.locator("tbody tr").count() == len(ON_NODE) * cards
        assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(prefer_css_page_size=True))) == cards


def test_the_card_never_replaces_a_site_file(headrace):
    Path("site.toml").write_text("mine")
    assert headrace("alerts", "card", "site.toml").status == 2
    assert Path("site.toml").read_text() == "mine"


def test_the_manual_gives_each_alarms_severity_and_delay():
    text = "".join((DOCS / page).read_text(encoding="utf-8") for page in ("alarms.md", "alerts.md"))
    for alarm in ALARMS:
        cell = f"**`{alarm.name}`**" if alarm.serious else f"`{alarm.name}`"
        row = next(line for line in text.splitlines() if line.startswith(f"| {cell} |"))
        delay = f"{alarm.delay_s // 60} min" if alarm.delay_s >= 60 else f"{alarm.delay_s} s"
        assert not alarm.delay_s or f"| {delay} |" in row
