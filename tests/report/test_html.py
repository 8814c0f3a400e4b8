import re
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import get_args

import pytest

from headrace.analysis.design.prediction import predict
from headrace.analysis.findings import Reason, Verdict
from headrace.analysis.report import build_report
from headrace.locales.language import LANGUAGES, Language
from headrace.report.html import design_page, report_page
from headrace.report.measured.sentences import findings, verdict_sentence
from headrace.simulator.plant import history as simulated
from headrace.site import load_site, parse_site
from support.browser import chromium
from support.measuring import readings, running_on, site

EXAMPLE = Path(__file__).parents[2] / "examples" / "kali-biru" / "site.toml"
A4_TEXT_PX = 673


def day(month, number, year=2026):
    return datetime(year, month, number, tzinfo=UTC)


@pytest.fixture(scope="module")
def year():
    place = load_site(EXAMPLE)
    start, end = day(1, 1), day(1, 1, 2027)
    causes = [simulated.DrySpell(start, end, 0.5), simulated.Outage(day(3, 1), day(3, 9))]
    frame = simulated.history(place, start, end, step_s=3600, causes=causes)
    return place, build_report(place, frame[frame.index.tz_convert(place.zone).month != 6])


def test_a_report_opens_with_its_findings(year):
    made, verdict, loss, forecast = findings(year[1], Language())
    assert re.fullmatch(r"The plant made [\d,]+ kWh, which is \d\d% of .*\(coverage 92%\)\.", made)
    assert verdict.startswith("The design flow is overestimated: the river gives")
    assert loss.endswith("came from too little water.")
    assert forecast.endswith("against the design's 131,000 kWh.")


@pytest.mark.parametrize("code", LANGUAGES)
@pytest.mark.parametrize("reason", get_args(Reason))
def test_every_verdict_is_one_sentence(code, reason):
    verdict = Verdict("undecided", reason, 0.9, 0.7, 1.2, low_flow_months=[12, 1, 2])
    sentence = verdict_sentence(verdict, Language(code))
    assert sentence.endswith(".") and ". " not in sentence


def test_consistent_says_what_could_hide_and_undecided_what_would_settle_it():
    consistent = Verdict("consistent", "within", 0.9, 0.7, 1.2, source="power", estimated=True)
    sentence = verdict_sentence(consistent, Language())
    assert "a shortfall of up to 30% or a surplus of up to 20%" in sentence
    assert "estimated from power" in sentence
    unbounded = replace(consistent, ratio=None, ratio_high=None)
    assert "up to 30% could still hide, and a surplus of any" in verdict_sentence(
        unbounded, Language()
    )
    early = Verdict("undecided", "no_low_season", low_flow_months=[12, 1, 2])
    assert "a dry season (Dec–Feb) would settle it" in verdict_sentence(early, Language())


def test_the_pages_load_nothing_and_fit_a4(year):
    place, report = year
    pages = {
        report_page(place, report, Language("id")): (6, "Ke mana energinya?", "tidak ada data"),
        design_page(place, predict(place), Language("en")): (
            3,
            "River flow (L/s)",
            "131,000 kWh a year",
        ),
    }
    with chromium() as browser:
        page = browser.new_page(viewport={"width": A4_TEXT_PX, "height": 900})
        requests = []
        page.on("request", requests.append)
        page.emulate_media(media="print")
        for html, (figures, *texts) in pages.items():
            page.set_content(html)
            assert page.locator("figure svg").count() == figures
            assert all(text in page.locator("body").text_content() for text in texts)
            assert page.evaluate("document.documentElement.scrollWidth") <= A4_TEXT_PX
            sheets = re.findall(rb"/Type\s*/Page\b", page.pdf(prefer_css_page_size=True))
            assert 2 <= len(sheets) <= 5
        assert requests == []


@pytest.mark.parametrize(
    ("place", "frame", "text"),
    [
        (site(), readings(power_w=[]), "There are no readings"),
        (site(""), readings(river_flow_m3s=[0, 0]), "Power was not measured"),
        (site(), readings(head_m=[20]), "net head 100%"),
        (site(design="annual_energy_kwh = 8e4"), readings(power_w=[0, 0]), "Not measured: it"),
        (site(), running_on([0.2]).assign(flow_m3s=0.01), "check the flow meter first"),
    ],
    ids=["empty", "dry gauge", "head alone", "stopped", "contradiction"],
)
def test_a_page_says_what_it_lacks(place, frame, text):
    page = report_page(place, build_report(place, frame), Language())
    assert text in page
    assert not re.search(r"\b(None|nan)\b", page)


def test_a_design_with_no_record_has_a_page():
    place = site(more="[demand]\nhouseholds = 40")
    page = design_page(place, predict(place), Language("id"))
    assert "Debit desain tidak didukung data" in page and "Kebutuhan desa" in page


def test_a_users_text_stays_text():
    place = parse_site(
        '[site]\nid = "a"\nname = "<script>x</script> {y}"\n'
        '[[corrections]]\nset_aside = true\nreason = "<img src=x> {z}"'
    )
    page = report_page(place, build_report(place, readings(power_w=[1])), Language())
    assert "&lt;script&gt;x&lt;/script&gt; {y}" in page and "&lt;img src=x&gt; {z}" in page
    assert "<script" not in page and "<img" not in page
