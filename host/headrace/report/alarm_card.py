"""The operator's alarm card, as a page of the manual and as HTML to print."""

from markdown_it import MarkdownIt

from headrace.locales.language import DEFAULT_LANGUAGE, ENGLISH, LANGUAGES, Language
from headrace_core.alarm_texts import advice, happened, title
from headrace_core.alarms import BY_NAME, ON_NODE

_STYLE = """\
<style>
@page { size: A4; margin: 10mm; }
body { font: 9pt/1.2 system-ui, sans-serif; max-width: 190mm; margin: 0 auto; }
h1 { font-size: 16pt; margin: 0; }
p { margin: .4em 0; }
table { border-collapse: collapse; }
th, td { border: 1px solid #777; padding: .2em .4em; text-align: left; vertical-align: top; }
td:first-child { font-size: 14pt; }
td:last-child { font-size: 8pt; }
section + section { break-before: page; }
</style>
"""


def alarm_card() -> str:
    """Markdown: a card for each language, with the English beside it."""
    return "\n".join(map(_card, _languages()))


def alarm_card_page() -> str:
    """The same as HTML, in which each card prints on one A4 sheet."""
    languages, markdown = _languages(), MarkdownIt().enable("table")
    titles = " · ".join(language.say("card.title") for language in languages)
    cards = "".join(
        f'<section lang="{language.code}">\n{markdown.render(_card(language))}</section>\n'
        for language in languages
    )
    return (
        f'<!DOCTYPE html>\n<html lang="{languages[0].code}">\n<meta charset="utf-8">\n'
        f"<title>{titles}</title>\n{_STYLE}{cards}"
    )


def _languages() -> list[Language]:
    return [Language(code) for code in LANGUAGES if code != DEFAULT_LANGUAGE]


def _card(language: Language) -> str:
    """Serious alarms come first."""
    say, english = language.say, ENGLISH.say
    lines = [
        f"# {say('card.title')} · {english('card.title')}\n",
        f"{say('card.instructions')}\n",
        f"*{english('card.instructions')}*\n",
        f"| | {say('card.alarm')} | {say('card.advice')} | *{english('card.advice')}* |",
        "|---|---|---|---|",
    ]
    for name in sorted(ON_NODE, key=lambda name: not BY_NAME[name].serious):
        cells = [
            "**!**" if BY_NAME[name].serious else "",
            f"**{title(name, language.code)}**<br>*{title(name, ENGLISH.code)}*",
            f"{happened(name, language.code)} {advice(name, language.code)}",
            f"*{happened(name, ENGLISH.code)} {advice(name, ENGLISH.code)}*",
        ]
        lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines) + "\n"
