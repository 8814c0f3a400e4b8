"""Render a page's template in the reader's language."""

import re
from datetime import datetime
from pathlib import Path
from typing import Any

import jinja2
from starlette.requests import Request
from starlette.responses import HTMLResponse

from headrace.locales.language import DEFAULT_LANGUAGE, LANGUAGES, Language
from headrace.service.web import duration_chart
from headrace.service.web.live_state import LiveState, Value
from headrace.site import Site
from headrace_core import alarm_texts

_TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)

# What is shown for each heading: the first of these that is known.
_ALWAYS_SHOWN = (
    ("power_w",),
    ("flow_m3s", "estimated_flow_m3s"),
    ("head_m",),
    ("torque_nm", "estimated_torque_nm"),
    ("efficiency",),
)
_SHOWN_IF_KNOWN = ("delivered_power_w", "river_flow_m3s", "river_level_m")


def language_for(request: Request, site: Site) -> Language:
    """The one in the address; else the browser's first, unless that is English; else the site's.

    Many phones are left in English by people who do not read it.
    """
    asked = request.query_params.get("lang")
    if asked in LANGUAGES:
        return Language(asked)
    browser = re.split("[^a-z]", request.headers.get("accept-language", "").lower())[0]
    is_chosen = browser in LANGUAGES and browser != DEFAULT_LANGUAGE
    return Language(browser if is_chosen else site.site.language)


def render(template: str, language: Language, **context: Any) -> HTMLResponse:
    def local_time(time_s: float, site: Site) -> str:
        return language.time(datetime.fromtimestamp(time_s, site.zone))

    page = _TEMPLATES.get_template(template).render(
        language=language,
        other_languages=[Language(code) for code in LANGUAGES if code != language.code],
        say=language.say,
        alarm_texts=alarm_texts,
        plot=duration_chart,
        local_time=local_time,
        tiles=lambda now: _tiles(now, language),
        **context,
    )
    return HTMLResponse(page)


def _tiles(now: LiveState, language: Language) -> list[tuple[str, Value | None, str]]:
    """Each quantity to show, with its value and that value in words."""
    names = [] if now.state == "gauging" else [_first_known(each, now) for each in _ALWAYS_SHOWN]
    names += [name for name in _SHOWN_IF_KNOWN if name in now.values]
    values = [now.values.get(name) for name in names]
    return [
        (name, value, _in_words(name, value.number, language) if value else "")
        for name, value in zip(names, values, strict=True)
    ]


def _first_known(names: tuple[str, ...], now: LiveState) -> str:
    return next((name for name in names if name in now.values), names[0])


def _in_words(name: str, number: float, language: Language) -> str:
    if name == "efficiency":
        return language.percent(number) if number <= 1 else language.say("web.check_sensors")
    if name.endswith("_w"):
        return language.power(number / 1000)
    if name.endswith("_m3s"):
        return language.flow(number)
    return f"{language.number(number)} {'N·m' if name.endswith('_nm') else 'm'}"
