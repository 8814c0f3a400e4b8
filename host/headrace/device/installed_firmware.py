"""The firmware that a node holds: a folder with its settings, which boot.py puts on the path."""

import json
import logging
import time
from importlib.resources import files
from typing import Any

from headrace.device.console import Console, NodeError
from headrace.errors import HeadraceError, InputError
from headrace.provision.firmware import SETTINGS_FILE
from headrace.site import Site

log = logging.getLogger(__name__)

FOLDER = "app"
BOOT_SCRIPT = f"import sys\nsys.path.insert(0, {FOLDER!r})\n"


def source_of(name: str) -> str:
    """One of this package's files that run on the node."""
    return files("headrace.device").joinpath(name).read_text(encoding="utf-8")


def finish_unpacking(console: Console) -> None:
    if console.value("'def unpack(' in text_of('boot.py')"):
        console.run("exec(text_of('boot.py'), {})", seconds=120)


def installed_settings(console: Console) -> dict[str, Any] | None:
    console.run(source_of("on_node.py"))
    finish_unpacking(console)
    try:
        return dict(json.loads(console.value(f"text_of('{FOLDER}/{SETTINGS_FILE}')")))
    except ValueError:
        return None


def start_firmware(console: Console) -> None:
    """Make `usb`, `checkup` and `settings` ready for the commands that follow."""
    console.run(
        BOOT_SCRIPT
        + "from headrace_node import checkup, startup, usb\nsettings = startup.read_settings()"
    )


def open_firmware(console: Console, site: Site | None) -> dict[str, Any]:
    """Start the installed firmware, which must be that of `site`, and give its settings."""
    settings = installed_settings(console)
    if settings is None:
        raise HeadraceError(
            f"The board on {console.port} is not a Headrace node yet. Run `headrace node install`."
        )
    if site and settings["site"] != site.id:
        raise InputError(
            f"{site.path} is for the site {site.id}, but the node on {console.port} belongs to "
            f"{settings['site']}. Name that site's file."
        )
    start_firmware(console)
    return settings


def set_clocks(console: Console) -> None:
    """Give the node and its DS3231 this computer's time."""
    try:
        console.value(f"usb.set_time({round(time.time())})", seconds=30)
        kept = console.value(f"checkup.battery_clock(settings['sensors'], {round(time.time())})")
    except NodeError as error:
        log.warning(f"The clock could not be set. {error}")
        return
    if isinstance(kept, str):
        log.warning(f"The DS3231 could not be set: {kept}. Check its wires.")
