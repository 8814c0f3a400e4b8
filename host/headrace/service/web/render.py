"""Render a page's template in the reader's language."""

from datetime import datetime
from functools import cache
from pathlib import Path
from typing import Any

import jinja2
from starlette.requests import Request
from starlette.responses import HTMLResponse

from headrace.report.language import LANGUAGES, Language
from headrace.service.web import duration_chart
from headrace.service.web.live_state import LiveState, Value
from headrace.site import Site
from headrace_core import alarm_texts

_FOLDER = Path(__file__).parent
_TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(_FOLDER / "templates"),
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


@cache
def _language(code: str) -> Language:
    return Language(code, _FOLDER / "texts.toml")


def language_for(request: Request, site: Site) -> Language:
    """The one asked for; else Indonesian if the site or the phone speaks it."""
    asked = request.query_params.get("lang")
    if asked in LANGUAGES:
        return _language(asked)
    phone = request.headers.get("accept-language", "")[:2].lower()
    return _language("id" if phone == "id" else site.site.language)


def render(template: str, language: Language, **context: Any) -> HTMLResponse:
    def local_time(time_s: float, site: Site) -> str:
        return language.time(datetime.fromtimestamp(time_s, site.zone))

    page = _TEMPLATES.get_template(template).render(
        language=language,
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
        return language.percent(number) if number <= 1 else language.say("page.check_sensors")
    if name.endswith("_w"):
        return language.power(number / 1000)
    if name.endswith("_m3s"):
        return language.flow(number)
    return f"{language.number(number)} {'N·m' if name.endswith('_nm') else 'm'}"
