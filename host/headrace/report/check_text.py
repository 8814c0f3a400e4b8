"""What `check` found, and its layout for a terminal."""

from dataclasses import dataclass

from headrace.analysis.design.plant_limits import Ratings, ratings
from headrace.locales.language import ENGLISH
from headrace.site import Site


@dataclass(frozen=True)
class CheckResult:
    site: str
    rated_power_kw: float | None
    design_flow_m3s: float | None
    net_head_m: float | None
    nodes: dict[str, list[str]]  # the quantities that each logs
    pins: dict[str, dict[str, int]]  # of each node, by key
    untold_alarms: list[str]  # no node has the sensors for these
    contacts: int
    warnings: list[str]


def checked_text(site: Site, checked: CheckResult) -> str:
    lines = [
        f"{site.path} can be used{', but see the warnings' if checked.warnings else ''}.",
        f"Site: {site.name} ({site.id}), on {site.site.timezone} time",
    ]
    if rated := ratings(site):
        power, flow = ENGLISH.power(checked.rated_power_kw), ENGLISH.flow(checked.design_flow_m3s)
        head = ENGLISH.number(checked.net_head_m)
        lines.append(f"Plant: {power} from {flow} at a net head of {head} m")
        lines.append(f"Alarms expect {_nameplate_text(site, rated)}")
    else:
        lines.append("Plant: none")
    flows = site.design.flows
    lines.append(f"River record: {flows.path if flows else 'none'}")
    for name, quantities in checked.nodes.items():
        lines.append(f"Node {name}: {', '.join(quantities) or 'no sensors'}")
        pins = sorted((pin, key) for key, pin in checked.pins[name].items())
        lines += [f"  pin {pin:>2}  {key}" for pin, key in pins]
    if checked.untold_alarms:
        lines.append(f"No node has the sensors for: {', '.join(checked.untold_alarms)}")
    lines.append(f"Contacts: {checked.contacts or 'none, so nobody is told of an alarm'}")
    return "\n".join(lines)


def _nameplate_text(site: Site, rated: Ratings) -> str:
    """Taken for 50 Hz, a 60 Hz plant would seem to be running away."""
    supply = f"{rated.frequency_hz:g} Hz" if rated.frequency_hz else "direct current"
    keys = ("voltage_v", "frequency_hz")
    assumed = " and ".join(f"plant.{key}" for key in keys if getattr(site.plant, key) is None)
    return f"{rated.voltage_v:g} V, {supply}." + (f" If not, set {assumed}." if assumed else "")
