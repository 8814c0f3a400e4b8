"""What a program may rely on, as lines of text. A release's lines must stay in every later one.

It runs on old releases too, so it uses little but the public names. Run it in an empty folder.
"""

import contextlib
import importlib
import inspect
import io
import json
import os
import re
import shlex
import shutil
import typing
from enum import EnumType
from pathlib import Path
from unittest import mock

import typer.main
from pydantic import BaseModel

from headrace.cli.main import app, main
from headrace.provision.settings import node_settings
from headrace.service.web import PageAccess, create_app
from headrace.simulator.plant.stepped import SimulatedPlant
from headrace.site import Site, load_site
from support import pages
from support.nodes import FULL, START, site_text
from support.tls import certify
from support.usb import UsbNode
from support.webhook import Webhook

ROOT = Path(__file__).parents[2]
PACKAGES = ["", ".economics", ".files", ".hydrology", ".plant", ".site", ".simulator.parts"]
EXAMPLE_COMMANDS = """
init new
check reference-node
alerts card card.html
design sungai-jernih
design kali-biru air-terjun
crossflow --flow-m3s 0.05 --head-m 10
fdc kali-biru/river.csv --seasons 2 --synthetic-years 10
runoff sungai-jernih/climate.csv --area-km2 6.5 --latitude -3 --output flows.csv --gauged \
sungai-jernih/gauge.csv
gauging meter sungai-jernih/verticals.csv
gauging float --area-m2 0.6 --length-m 10 --seconds 12.5
gauging salt sungai-jernih/salt.csv --salt-kg 1
gauging rating sungai-jernih/gaugings.csv
import kali-biru kali-biru/logbook.csv
export kali-biru --output days.csv --by day
report kali-biru
report kali-biru --data two-meters.csv
value air-terjun --draws 100
value kali-biru --measured --draws 100
optimize kali-biru
backup copy.db
migrate moved.db
node calibrate reference-node head --points reference-node/dial-gauge.csv
"""


def commands(group=None, path="headrace"):
    group = group or typer.main.get_command(app)
    arguments = [each for each in group.params if each.param_type_name == "argument"]
    yield path
    for each in group.params:
        names = [f"argument {arguments.index(each) + 1}"] if each in arguments else each.opts
        for name in names:
            yield f"{path} {name}"
            yield from [f"{path} requires {name}"] if each.required else []
            yield from [f"{path} {name} ${each.envvar}"] if each.envvar else []
            yield from (f"{path} {name} {choice}" for choice in _choices(group, each))
    for name, command in getattr(group, "commands", {}).items():
        yield from commands(command, f"{path} {name}")


def _choices(command, parameter):
    annotation = inspect.signature(command.callback).parameters[parameter.name].annotation
    return [each.value for kind in _kinds(annotation) if type(kind) is EnumType for each in kind]


def python_names():
    for package in PACKAGES:
        module = importlib.import_module(f"headrace{package}")
        for name in module.__all__:
            yield from _python_name(f"{module.__name__}.{name}", getattr(module, name))


def _python_name(name, value):
    yield name
    is_model = inspect.isclass(value) and issubclass(value, BaseModel)
    if inspect.isfunction(value) or inspect.ismethod(value) or _is_plain_class(value):
        for place, each in enumerate(inspect.signature(value).parameters.values(), 1):
            yield f"{name}({each.name})"
            if each.kind != each.KEYWORD_ONLY:
                yield f"{name}({each.name}) is number {place}"
            if each.default is each.empty and each.kind != each.VAR_KEYWORD:
                yield f"{name} requires {each.name}"
            if isinstance(each.default, int | float | str | None):
                yield f"{name}({each.name}={each.default!r})"
    if inspect.isclass(value):
        members = {*getattr(value, "__dataclass_fields__", ()), *vars(value)}
        for member in members - set(dir(BaseModel) if is_model else ()):
            if not member.startswith("_"):
                yield from _python_name(f"{name}.{member}", getattr(value, member, None))


def _is_plain_class(value):
    return inspect.isclass(value) and not issubclass(value, BaseModel | Exception)


def site_keys(table=Site, path="site.toml:"):
    for name, field in table.model_fields.items():
        key = f"{path} {field.alias or name}"
        yield key
        yield from [f"{path} requires {name}"] if field.is_required() else []
        for kind in _kinds(field.annotation):
            if inspect.isclass(kind) and issubclass(kind, BaseModel):
                driver = kind.model_fields.get("driver") if name == "sensors" else None
                suffix = f" {typing.get_args(driver.annotation)[0]}" if driver else ""
                yield from site_keys(kind, key + suffix)


def _kinds(annotation):
    yield annotation
    for each in typing.get_args(annotation):
        yield from _kinds(each)


def key_paths(value, path):
    """Keys that are years or months are data."""
    if isinstance(value, dict):
        for key, each in value.items():
            inner = f"{path}.{'*' if re.fullmatch(r'[0-9]{4}[0-9-]*', key) else key}"
            yield inner
            yield from key_paths(each, inner)
    elif isinstance(value, list):
        for each in value:
            yield from key_paths(each, f"{path}[]")


def json_keys(line):
    words, printed = shlex.split(line), io.StringIO()
    with contextlib.redirect_stdout(printed), contextlib.suppress(SystemExit):
        main([*words, "--json"])
    name = words[:2] if words[0] in ("node", "alerts", "gauging") else words[:1]
    return list(key_paths(json.loads(printed.getvalue()), " ".join(name) + " --json: "))


def example_json():
    shutil.copytree(ROOT / "examples", ".", dirs_exist_ok=True)
    rows = [f"2026-01-01 {hour:02}:00,15000,9000" for hour in range(24)]
    rows.append("2026-01-02 00:00,99000,9000")
    Path("two-meters.csv").write_text("\n".join(["time,power_w,delivered_power_w", *rows]))
    with mock.patch.dict(os.environ, HEADRACE_DATABASE="headrace.db"):
        for line in EXAMPLE_COMMANDS.strip().splitlines():
            yield from json_keys(line)


def node_json():
    Path("site.toml").write_text(site_text(FULL))
    site = load_site(".")
    plant = SimulatedPlant(site, START, ample_water=True)
    with contextlib.closing(UsbNode(node_settings(site, "powerhouse"), plant, Path("n"))) as node:
        for line in ("install .", "status . --seconds 3", "pull . --database headrace.db"):
            node.wait_at_repl()
            yield from json_keys(f"node {line} --port {node.port}")
            node.wait_for_reset()
    with mock.patch.multiple("headrace.device.flash", flash=mock.DEFAULT, check_image=mock.DEFAULT):
        yield from json_keys("node flash image.bin --port none")


def service():
    with Webhook() as hook, pages.hosting(Path(), pages.site("a")) as host:
        contact = f'[[contacts]]\nurl = "{hook.url}"\n'
        Path("site.toml").write_text(site_text() + contact)
        yield from json_keys("alerts test .")
        for route in create_app(host.server, PageAccess(), mock.Mock()).routes:
            for method in getattr(route, "methods", None) or ["GET"]:
                yield f"{method} {route.path}"
        report = json.loads(host.get("/api/sites/a/report").body)
        yield from (f"/api/sites/a/report: {key}" for key in report)
        for route in ("/api/sites/a/report", "/sites/a/report", "/sites/a/readings.csv"):
            for name in ("from", "to"):
                yield f"{route}?{name}=no-day: {host.get(f'{route}?{name}=no-day').status}"
        yield "?lang=id: " + re.search('<html lang="..', host.get("/?lang=id").text)[0]
        host.live("a", power_w=900)
        for name in re.findall(r"# TYPE (\w+ \w+)", host.get("/metrics").text):
            yield f"/metrics: {name}"
        yield from json_keys(f"simulate . --broker {host.server.broker_url} --hours 0.05")
    Path("site.toml").write_text(site_text('link = { password = "made-up" }'))
    passwords = {"HEADRACE_BROKER_PASSWORD": "made-up-1", "HEADRACE_VIEWER_PASSWORD": "made-up-2"}
    _, certificate, key = certify(Path("tls").absolute())
    with mock.patch.dict(os.environ, passwords):
        yield from json_keys(f"mosquitto . --output . --certificate {certificate} --key {key}")
    for entry in Path("headrace.acl").read_text().split("\n\n"):
        user, *topics = entry.splitlines()
        yield from (f"{user}: {topic}" for topic in topics)


PARTS = {
    "commands": commands,
    "python": python_names,
    "site": site_keys,
    "json": example_json,
    "node": node_json,
    "service": service,
}
