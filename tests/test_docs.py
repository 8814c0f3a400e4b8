"""The manual is complete, and its examples run."""

import contextlib
import io
import re
import runpy
import shlex
import shutil
from pathlib import Path

import pytest

from support.nodes import node_bench
from support.rig import Rig, site_with_node

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
GENERATOR = runpy.run_path(str(ROOT / "docs" / "generate.py"))
commands = GENERATOR["commands"]


def text_of(page):
    return page.read_text(encoding="utf-8")


def flags(command):
    return {flag for each in command.params for flag in each.opts if flag.startswith("--")}


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", text_of(page))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def blocks(page):
    """Each fenced block's kind, the file that it is, if any, and its text."""
    return re.findall(r"(?ms)^```(\w+)(?: file=(\S+))?\n(.*?)^```", text_of(page))


def command_lines(text):
    return [line.removeprefix("$ ") for line in text.replace("\\\n", " ").splitlines()]


@pytest.mark.parametrize("name, command", list(commands()), ids=list(dict(commands())))
def test_each_command_and_flag_has_help_and_is_in_the_manual(name, command):
    assert command.help and all(each.help for each in command.params)
    page = text_of(ROOT / "docs" / "reference" / "commands.md")
    section = page.split(f"## {name}\n")[1].split("\n## ")[0]
    section += page.split("## Options for files")[1] if "#options-for-files" in section else ""
    assert [flag for flag in flags(command) if not re.search(rf"`{flag}[ `]", section)] == []


def test_the_manual_shows_no_command_or_flag_that_does_not_exist():
    known = dict(commands())
    shown = [text for page in PAGES for kind, _, text in blocks(page) if kind in ("sh", "console")]
    for line in command_lines("".join(shown)):
        if line.startswith("headrace ") and line != "headrace --help":
            words = shlex.split(line, comments=True)
            command = known.get(" ".join(words[:3])) or known[" ".join(words[:2])]
            used = {word.partition("=")[0] for word in words if word.startswith("--")}
            assert used <= flags(command), line


@pytest.mark.parametrize("name", GENERATOR["PAGES"])
def test_the_generated_pages_are_current(name):
    assert text_of(ROOT / "docs" / "reference" / name) == GENERATOR["PAGES"][name](), "make docs"


def test_every_setting_has_its_meaning():
    assert re.findall(r"(?m)^.*\|  (?:For .*)?\|$", GENERATOR["PAGES"]["site-toml.md"]()) == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!http)([^)]+)", text_of(page)):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists() and (not anchor or anchor in anchors(target)), link
    assert page == PAGES[0] or page.relative_to(ROOT).as_posix() in text_of(PAGES[0])


def run_python(code, names):
    """A comment after a `print` is what that line prints."""
    printed = io.StringIO()
    with contextlib.redirect_stdout(printed):
        exec(code, names)
    assert printed.getvalue().splitlines() == re.findall(r"(?m)^ *print\(.*\)  # (.*)", code)


def has_examples(page):
    runs = {kind for kind, _, _ in blocks(page)} & {"sh", "python"}
    return bool(runs) and page.name != "extending.md"  # Its examples are tests, and run below.


@pytest.mark.parametrize("page", list(filter(has_examples, PAGES)), ids=lambda page: page.name)
def test_the_examples_run_and_print_what_the_page_shows(page, headrace, tmp_path):
    """In their order. A `console` block needs hardware, root or a second terminal."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    printed, names = [], {}
    for kind, file, text in blocks(page):
        if file:
            Path(file).parent.mkdir(exist_ok=True)
            Path(file).write_text(text, encoding="utf-8")
        elif kind == "python":
            run_python(text, names)
        elif kind == "output":
            assert [line for line in text.splitlines() if line not in printed] == []
        elif kind == "sh":
            for words in filter(None, (shlex.split(each, True) for each in command_lines(text))):
                outcome = headrace(*words[1:])
                assert (words[0], outcome.status) == ("headrace", 0), f"{words}\n{outcome.err}"
                printed += outcome.out.splitlines()


def test_the_developers_examples_run(tmp_path, mosquitto):
    def rig(sensors, **state):
        site = site_with_node(sensors)
        made = Rig(tmp_path / "rig", site.nodes["powerhouse"], site.plant, **state)
        benches.enter_context(made.bench)
        return made

    names = {"node_bench": node_bench, "tmp_path": tmp_path, "mosquitto": mosquitto}
    for kind, _, text in blocks(ROOT / "docs" / "developer" / "extending.md"):
        if kind == "python":
            run_python(text, names)
    with contextlib.ExitStack() as benches:
        names["test_the_probe_reads_the_bearing"](rig)
