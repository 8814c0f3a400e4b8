"""`simulate`"""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from headrace.cli.common import AsJson, SiteFile, print_json
from headrace.errors import InputError

app = typer.Typer()

_LONGEST_HOURS = 8784


@app.command()
def simulate(
    site_file: SiteFile,
    broker: Annotated[
        str, typer.Option(metavar="URL", help="The broker that `headrace serve` uses.")
    ] = "mqtt://127.0.0.1:1883",
    hours: Annotated[float, typer.Option(help="How long a time, up to now.")] = 24,
    fault: Annotated[
        str | None, typer.Option(metavar="ALARM", help="Start this alarm's fault halfway.")
    ] = None,
    seed: Annotated[int, typer.Option(help="Seeds the river and the sensors' noise.")] = 0,
    broker_ca: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The authority for an mqtts:// broker.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Run the firmware on a simulated plant. It ends when the host has confirmed all."""
    from headrace.report.node_text import simulation_text
    from headrace.simulator import run
    from headrace.site import load_site
    from headrace.site.base import did_you_mean
    from headrace_core.alarms import ON_NODE

    if not 0 < hours <= _LONGEST_HOURS:
        raise InputError(f"--hours is {hours:g}, but it lies above 0, and up to {_LONGEST_HOURS}.")
    if fault is not None and fault not in ON_NODE:
        raise InputError(f"--fault: no fault is named {fault!r}. {did_you_mean(fault, [*ON_NODE])}")
    site = load_site(site_file)
    result = asdict(run.simulate(site, broker, hours, fault=fault, seed=seed, broker_ca=broker_ca))
    if as_json:
        print_json(result)
    else:
        print(simulation_text(result, site.zone))
