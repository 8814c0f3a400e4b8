"""Write the pages of docs/reference/ that come from the code. `make docs` runs it."""

from collections.abc import Iterator
from enum import Enum, EnumType
from inspect import signature
from pathlib import Path
from typing import Any, get_args

import typer.main

from headrace.cli.main import app
from headrace.report.alarm_card import alarm_card
from headrace.report.site_keys import site_keys
from headrace_core.quantities import DERIVED, STORED

MEANINGS = {
    "flow_m3s": "The measured flow through the turbines",
    "head_m": "Net head",
    "power_w": "Generated power, over all phases, the ballast's included",
    "energy_wh": "Generated energy in the interval",
    "voltage_v": "Line to neutral, as the mean of the phases",
    "current_a": "The mean of the phases",
    "frequency_hz": "The generator's frequency",
    "power_factor": "The mean of the phases",
    "speed_rpm": "The turbine's shaft",
    "forebay_level_m": "The water level at the top of the penstock",
    "velocity_ms": "The water's velocity at a flow meter",
    "delivered_power_w": "Power given to the village, over all phases",
    "delivered_energy_wh": "Energy given to the village in the interval",
    "river_flow_m3s": "The river's whole flow",
    "river_level_m": "The level at the river's gauge",
    "intake_flow_m3s": "The flow taken from the river",
    "tailwater_level_m": "The water level below the turbine",
    "torque_nm": "Measured on the shaft",
    "temperature_c": "A bearing's temperature",
    "battery_v": "The node's or logger's battery",
    "energy_total_wh": "What the generator's kWh meter shows",
    "estimated_flow_m3s": "A turbine flow that was worked out. It never gives an efficiency",
}

_COMMANDS = """\
# Commands

Generated from the commands' own help, which `--help` prints. `SITE` is a `site.toml` or its folder.
Results go to standard output, and progress and warnings to standard error. The exit status is 0
when done, 2 for bad input and 1 for any other failure. With `--json`, unknown is `null`, and shares
are fractions.
"""


def commands(group: Any = None, path: str = "headrace") -> Iterator[tuple[str, Any]]:
    for name, command in (group or typer.main.get_command(app)).commands.items():
        if hasattr(command, "commands"):
            yield from commands(command, f"{path} {name}")
        else:
            yield f"{path} {name}", command


def commands_page() -> str:
    found = dict(commands())
    rows = {
        name: [_row(command, each) for each in command.params] for name, command in found.items()
    }
    for_files = [row for row in rows["headrace import"] if row in rows["headrace gauging meter"]]
    for_files = [row for row in for_files if not row.startswith("| `--json")]
    header = ["| Argument | Default | Meaning |", "|---|---|---|"]
    lines = [_COMMANDS]
    for name, command in sorted(found.items()):
        reads_files = for_files[0] in rows[name]
        own = [row for row in rows[name] if not (reads_files and row in for_files)]
        more = " It also takes the [options for files](#options-for-files)." * reads_files
        lines += [f"## {name}", "", " ".join(command.help.split()) + more, "", *header, *own, ""]
    lines += ["## Options for files", "", "[Files](files.md#hints) has an example of each.", ""]
    return "\n".join([*lines, *header, *for_files, ""])


def _row(command: Any, parameter: Any) -> str:
    is_option = parameter.param_type_name == "option"
    kind = signature(command.callback).parameters[parameter.name].annotation
    kind = get_args(kind)[0]  # inside Annotated
    choices = [
        each.value for one in (kind, *get_args(kind)) if type(one) is EnumType for each in one
    ]
    value = "|".join(choices) or parameter.metavar
    name = " ".join(filter(None, [parameter.opts[0] * is_option, value]))
    default = parameter.default.value if isinstance(parameter.default, Enum) else parameter.default
    shown = "" if default is None or default is False else f"`{default}`"
    if parameter.envvar:
        shown = f"`{parameter.envvar}`, or {shown}"
    cells = [f"`{name}`", "required" if parameter.required else shown, parameter.help]
    return "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |"


def quantities_page() -> str:
    lines = [
        "# Quantities\n",
        "Generated from `headrace_core/quantities.py`. The names are the keys of a logger's JSON,",
        "the columns of an export and those of a DataFrame. A value outside its range is kept and",
        "flagged, and left out of totals.\n",
        "| Name | Unit | Kind | Stored to | Range | Meaning |",
        "|---|---|---|---|---|---|",
    ]
    for each in STORED:
        step, span = f"{1 / each.scale:f}".rstrip("0"), f"{each.low:,g} to {each.high:,g}"
        cells = [f"`{each.name}`", each.unit, each.kind, step, span, MEANINGS[each.name]]
        lines.append(f"| {' | '.join(cells)} |")
    derived = ", ".join(f"`{each.name}`" for each in DERIVED)
    return "\n".join([*lines, "", f"Worked out for live values, and not stored: {derived}.", ""])


PAGES = {
    "alarm-card.md": alarm_card,
    "commands.md": commands_page,
    "quantities.md": quantities_page,
    "site-toml.md": site_keys,
}

if __name__ == "__main__":
    for file, page in PAGES.items():
        Path(__file__).with_name("reference").joinpath(file).write_text(page(), encoding="utf-8")
