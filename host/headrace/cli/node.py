"""`node flash`, `install`, `status`, `calibrate` and `pull`"""

import math
from contextlib import AbstractContextManager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from headrace.cli.common import DEFAULT_DATABASE, AsJson, Database, SiteFile, print_result
from headrace.errors import InputError

if TYPE_CHECKING:
    from headrace.device.console import Console

app = typer.Typer(no_args_is_help=True, help="Set up, check and read a node over USB.")

Port = Annotated[
    str | None,
    typer.Option("--port", metavar="PORT", help="Such as COM5 or /dev/ttyUSB0. Default: found."),
]
NodeName = Annotated[
    str | None, typer.Option("--node", metavar="NAME", help="Which node, where there are several.")
]
Seconds = Annotated[
    int, typer.Option("--seconds", min=3, max=120, help="How long to read the sensors.")
]


def _port(given: str | None) -> str:
    from headrace.device.console import find_port

    return given or find_port()


def _open_console(port: str | None) -> "AbstractContextManager[Console]":
    from headrace.device.console import visit

    return visit(_port(port))


@app.command()
def flash(
    image: Annotated[Path, typer.Argument(metavar="IMAGE", help="MicroPython's .bin file.")],
    port: Port = None,
    erase: Annotated[
        bool, typer.Option("--erase", help="Wipe the flash first, log and all. For a new board.")
    ] = False,
    baud: Annotated[int, typer.Option("--baud", min=9600, help="The speed to write at.")] = 460800,
    as_json: AsJson = False,
) -> None:
    """Write a MicroPython image to the ESP32."""
    from headrace.device.flash import check_image, flash

    check_image(image)
    port = _port(port)
    flash(image, port, baud, erase)
    text = f"Wrote {image.name} to {port}. Next, run `headrace node install`."
    print_result({"image": image, "port": port, "erased": erase}, text, as_json, [])


@app.command()
def install(
    site_file: SiteFile,
    node: NodeName = None,
    port: Port = None,
    rename: Annotated[
        bool, typer.Option("--rename", help="Let a node and its log take a new site or node name.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Put the firmware and this site's settings on a node. Its log is kept."""
    from headrace.device.install import install, package
    from headrace.site import load_site

    new = package(load_site(site_file), node)
    with _open_console(port) as console:
        done = install(console, new, rename)
    text = (
        f"Installed {done.site}/{done.node}, firmware {done.version}, and verified its "
        f"{done.files} files.\nNext, run `headrace node status`."
    )
    print_result(done, text, as_json, [])


@app.command()
def status(
    site_file: Annotated[
        Path | None, typer.Argument(metavar="[SITE]", help="A site.toml to hold the node against.")
    ] = None,
    port: Port = None,
    seconds: Seconds = 6,
    as_json: AsJson = False,
) -> None:
    """Show each sensor's raw and converted value. A dead one gets a hint."""
    from headrace.device.status import status
    from headrace.report.node_text import status_text
    from headrace.site import load_site

    site = load_site(site_file) if site_file else None
    with _open_console(port) as console:
        found = status(console, site, seconds)
    print_result(found, status_text(found), as_json, found.warnings)


@app.command()
def calibrate(
    site_file: SiteFile,
    sensor: Annotated[str, typer.Argument(metavar="SENSOR", help="Its name in site.toml.")],
    reference: Annotated[
        float | None,
        typer.Option("--reference", metavar="NUMBER", help="The true value now: adds a point."),
    ] = None,
    unit: Annotated[
        str | None, typer.Option("--unit", metavar="UNIT", help="The reference's: L/s, bar, kW, …")
    ] = None,
    points: Annotated[
        Path | None,
        typer.Option("--points", metavar="FILE", help="The points. Default: a CSV beside SITE."),
    ] = None,
    node: NodeName = None,
    port: Port = None,
    seconds: Seconds = 20,
    as_json: AsJson = False,
) -> None:
    """Fit a sensor to a bucket test, a dial gauge or gaugings."""
    from headrace.device.calibrate import Calibrator
    from headrace.report.node_text import calibration_text
    from headrace.site import load_site

    calibrator = Calibrator(load_site(site_file), sensor, node, points)
    if reference is not None:
        if not math.isfinite(reference):
            raise InputError(f"--reference is {reference}, but it must be a number.")
        true, is_dial = calibrator.convert(reference, unit)
        with _open_console(port) as console:
            calibrator.take_point(console, true, is_dial, seconds)
    elif unit:
        raise InputError("--unit is that of --reference. Give both, or neither.")
    fit = calibrator.fit()
    print_result(fit, calibration_text(fit), as_json, fit.warnings)


@app.command()
def pull(
    site_file: SiteFile,
    port: Port = None,
    database: Database = DEFAULT_DATABASE,
    keep_clock: Annotated[
        bool, typer.Option("--keep-clock", help="Don't give the node this computer's time.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Bring a node's log into the store. Nothing is stored twice, and the node keeps it all."""
    from headrace.device.pull import pull
    from headrace.site import load_site
    from headrace.store import open_store

    site = load_site(site_file)
    with _open_console(port) as console, open_store(database) as store:
        done = pull(console, site, store, set_clock=not keep_clock)
    text = (
        f"Stored {done.records:,} new records and {done.alarm_events:,} alarm events from "
        f"{done.site}/{done.node}."
    )
    undated = f"{done.undated:,} of the site's records have no known time, and count for nothing."
    print_result(done, text, as_json, [undated] if done.undated else [])
