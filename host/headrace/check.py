"""Try all that a site.toml names, short of touching a node or sending a message."""

from collections.abc import Iterator

from headrace.analysis.design import prediction
from headrace.analysis.design.plant_limits import ratings
from headrace.analysis.design.years import design_years
from headrace.provision.settings import missing_authority, node_settings
from headrace.report.check_text import CheckResult
from headrace.service.alerts.channels import check_contacts
from headrace.service.sockets import is_loopback
from headrace.site import Site
from headrace.site.alarm_sensors import NEEDS, undetectable_alarms
from headrace.site.base import MissingSecret
from headrace.site.link import broker_address


def check_site(site: Site) -> CheckResult:
    """What is impossible raises InputError. What is only doubtful is a warning."""
    warnings = prediction.warnings(site)
    design_years(site)  # reads the rain
    nodes = {name: node_settings(site, name) for name in site.nodes}
    logged = {name: settings["sensors"]["quantities"] for name, settings in nodes.items()}
    warnings += [*_link_warnings(site), *_sms_warnings(site), *_button_warnings(site)]
    warnings += _split_warnings(site, logged)
    try:
        check_contacts(site)
    except MissingSecret as error:
        # The installer's laptop need not hold the host's secrets.
        warnings.append(f"{error} Until then it can't be checked.")
    rated = ratings(site)
    return CheckResult(
        site.id,
        rated.power_w / 1000 if rated else None,
        rated.flow_m3s if rated else None,
        rated.net_head_m if rated else None,
        logged,
        {name: {wire.key: wire.pin for wire in node.wires()} for name, node in site.nodes.items()},
        undetectable_alarms(logged.values()) if rated and logged else [],
        len(site.contacts),
        warnings,
    )


def _link_warnings(site: Site) -> Iterator[str]:
    for name, node in site.nodes.items():
        if problem := missing_authority(site, name):
            yield problem
        if not (node.link and node.link.broker):
            continue
        if is_loopback(broker_address(node.link.broker)[0]):
            yield (
                f"{site.path}: nodes.{name}.link.broker is on loopback, which to a node is the "
                "node itself. Give the host's address on the network."
            )
        elif not node.link.password:
            yield (
                f"{site.path}: nodes.{name}.link has no password, so a broker that Headrace sets "
                'up will not let it in. Add password = "${NODE_PASSWORD}", here and on the host.'
            )


def _sms_warnings(site: Site) -> Iterator[str]:
    senders = [name for name, node in site.nodes.items() if node.panel and node.panel.modem]
    phones = [number for number, contact in enumerate(site.contacts, 1) if contact.phone]
    if senders and not phones:
        yield (
            f"{site.path}: nodes.{senders[0]}.panel.modem has nobody to send SMS to. "
            "Give a contact a phone."
        )
    for number in [] if senders else phones:
        yield (
            f"{site.path}: contacts[{number}].phone gets no SMS, as no node has a panel.modem. "
            "Add one, or reach them by a url."
        )


def _button_warnings(site: Site) -> Iterator[str]:
    for name, node in site.nodes.items():
        if node.panel and node.panel.buzzer_pin is not None and node.panel.button_pin is None:
            yield (
                f"{site.path}: nodes.{name}.panel has a buzzer that nobody can silence. "
                "Add button_pin."
            )


def _split_warnings(site: Site, logged: dict[str, list[str]]) -> Iterator[str]:
    """A river gauge is often a node of its own, but the plant's three sensors need not be."""
    together = [quantity for quantities in logged.values() for quantity in quantities]
    lost = [
        alarm
        for alarm in undetectable_alarms(logged.values())
        if alarm in ("nozzle_blocked", "efficiency_low")
        and alarm not in undetectable_alarms([together])
    ]
    if lost:
        needed = set().union(*(NEEDS[alarm][0] for alarm in lost))
        holders = [f"nodes.{name}" for name, read in logged.items() if needed.intersection(read)]
        yield (
            f"{site.path}: {', '.join(sorted(needed))} are split over {' and '.join(holders)}, so "
            f"no node can raise {' or '.join(lost)}. Put those sensors on one node."
        )
