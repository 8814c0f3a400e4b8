from datetime import UTC, datetime
from types import SimpleNamespace

import pytest

from headrace.device import installed_firmware, status
from headrace.provision import settings
from headrace.provision.settings import node_settings
from headrace.simulator.plant.stepped import SimulatedPlant
from headrace.site import load_site
from support.usb import UsbNode

SITE = """
[site]
id = "kali-biru"
[plant]
gross_head_m = 24.0
design_flow_m3s = 0.12
efficiency = 0.6
[nodes.powerhouse.buses]
meters = { type = "modbus", tx = 25, rx = 26 }
box = { type = "i2c", scl = 22, sda = 21 }
[nodes.powerhouse.sensors]
generator = { driver = "pzem004t", bus = "meters" }
head = { driver = "current_loop", pin = 34, range_kpa = [0, 400], gauge_height_m = 0.5 }
flow = { driver = "current_loop", pin = 35, range_m3s = [0, 0.2] }
river_level = { driver = "current_loop", bus = "box", range_m = [0, 2] }
river_flow = { driver = "rating", level = "river_level", a = 1.0, b = 2.0 }
speed = { driver = "tachometer", pin = 14, magnets = 8 }
time = { driver = "ds3231", bus = "box" }
"""
_installed_flash = []


@pytest.fixture
def site_file(tmp_path):
    path = tmp_path / "site.toml"
    path.write_text(SITE)
    return path


@pytest.fixture
def blank_node(site_file, tmp_path, monkeypatch):
    """Wired as the site says, with only MicroPython on it. The laptop keeps its time."""
    site = load_site(site_file)
    plant = SimulatedPlant(site, datetime(2026, 2, 1, tzinfo=UTC), ample_water=True)
    node = UsbNode(node_settings(site, "powerhouse"), plant, tmp_path / "node")
    clock = SimpleNamespace(time=lambda: node.time_s)
    for module in (installed_firmware, status, settings):
        monkeypatch.setattr(module, "time", clock)
    yield node
    node.close()


@pytest.fixture
def usb(headrace, blank_node):
    """Run `headrace node …` against the node."""

    def run(*arguments):
        outcome = headrace("node", *arguments, "--port", blank_node.port)
        if "stopped answering" not in outcome.err:
            blank_node.wait_for_reset()
        return outcome

    return run


@pytest.fixture
def node(blank_node, usb, site_file, tmp_path):
    flash = tmp_path / "node" / "flash"
    if not _installed_flash:
        blank_node.wait_at_repl()
        assert usb("install", site_file, "--json").json["node"] == "powerhouse"
        _installed_flash.append(flash.read_bytes())
    flash.write_bytes(_installed_flash[0])
    return blank_node
