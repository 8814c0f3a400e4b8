"""The whole firmware on the simulated chip, as the operator meets it."""

import subprocess
import sys
from functools import cache
from pathlib import Path

import pytest

from headrace.analysis.design.plant_limits import ratings
from headrace.provision.default_node import default_node
from headrace.provision.settings import node_settings, panel_settings
from headrace.simulator.bench import Bench
from headrace.simulator.plant.stepped import SimulatedPlant
from headrace.simulator.process import best_runtime
from headrace.site.nodes import NodeTable
from headrace.site.panel import PanelTable
from support.plants import START, site_with

BUZZER, LAMP = 18, 19
OPERATOR, ENGINEER = "+6281200000001", "+6281200000002"
TABLES = f"""
[alarms]
delay_s = {{ battery_low = 0, sensor_failed = 0 }}
[[contacts]]
phone = "+62 812-0000-0001"
language = "id"
[[contacts]]
phone = "{ENGINEER}"
"""
PANEL = {
    "buzzer_pin": BUZZER,
    "lamp_pin": LAMP,
    "button_pin": 23,
    "screen": {"bus": "box"},
    "modem": {"tx": 13, "rx": 14},
}


@pytest.fixture
def bench_with(tmp_path):
    benches = []

    def start(sample_s=1, runtime=None, **panel):
        site = site_with(more=TABLES)
        keys = dict(default_node(ratings(site))) | {"sample_s": sample_s, "panel": PANEL | panel}
        site = site.model_copy(update={"nodes": {"powerhouse": NodeTable.model_validate(keys)}})
        plant = SimulatedPlant(site, START, ample_water=True)
        settings = node_settings(site, "powerhouse")
        benches.append(Bench(settings, plant, tmp_path, runtime=runtime))
        benches[0].boot()
        benches[0].run(70)
        return benches[0]

    yield start
    benches[0].power_off()
    assert benches[0].resets == []


@cache
def letters(runtime):
    """Each letter by its eight columns of pixels."""
    if runtime == "cpython":
        return {bytes([code]) + bytes(7): chr(code) for code in range(32, 127)} | {bytes(8): " "}
    program = """import framebuf
for code in range(32, 127):
    pixels = bytearray(8)
    framebuf.FrameBuffer(pixels, 8, 8, framebuf.MONO_VLSB).text(chr(code), 0, 0, 1)
    print(pixels.hex())"""
    interpreter = Path(sys.executable).with_name("micropython")
    shapes = subprocess.check_output([interpreter, "-c", program], text=True).split()
    return {bytes.fromhex(shape): chr(code) for code, shape in enumerate(shapes, 32)}


def screen(bench):
    known = letters(bench.runtime)
    return [
        " ".join("".join(known[page[at : at + 8]] for at in range(0, 128, 8)).split())
        for page in bench.panel.screen.pages
    ]


def levels(bench, pin, seconds=4):
    seen = set()
    for _ in range(seconds):
        bench.run(1)
        seen.add(bench.board.outputs[pin])
    return seen


def texts(bench, number):
    return [text.split(".")[0] for to, text in bench.panel.modem.sent if to == number]


@pytest.mark.parametrize("runtime", sorted({best_runtime(), "cpython"}))
def test_the_screen_shows_live_values_and_unknown_is_not_zero(bench_with, runtime):
    bench = bench_with(runtime=runtime)
    power, flow, head, torque, efficiency, _, state, _ = screen(bench)
    assert (power, flow, head) == ("Power 16.0 kW", "Flow 120 L/s", "Head 24.0 m")
    assert torque.startswith("Torque ~") and (efficiency, state) == ("Effic. 57 %", "No alarm")
    bench.plant.start_fault("sensor_failed")
    bench.run(4)
    lines = screen(bench)
    assert (lines[2], lines[4], lines[6]) == ("Head --", "Effic. --", "SENSOR FAILED")
    bench.run(5)
    assert screen(bench)[:2] == ["head", "Check the"]


def test_a_screen_that_is_unplugged_stops_nothing_and_comes_back(bench_with):
    bench = bench_with()
    bench.panel.screen.broken = True
    bench.plant.start_fault("runaway")
    bench.run(10)
    assert levels(bench, BUZZER) == {0, 1}
    bench.panel.screen.power_up()
    bench.panel.screen.broken = False
    bench.run(1)
    assert any(screen(bench))


def test_a_tap_between_two_samples_silences_the_buzzer_and_leaves_the_lamp(bench_with):
    bench = bench_with()
    assert levels(bench, BUZZER) == levels(bench, LAMP) == {0}
    bench.plant.start_fault("runaway")
    bench.run(10)
    assert levels(bench, BUZZER) == levels(bench, LAMP) == {0, 1}
    bench.panel.button.tap()
    bench.run(4)
    assert (levels(bench, BUZZER, 40), levels(bench, LAMP)) == ({0}, {1})
    bench.plant.end_fault()
    bench.run(90)
    assert levels(bench, LAMP) == {0}
    assert [change for _, change in bench.console.alarms] == ["raised", "acknowledged", "cleared"]


def test_a_held_button_marks_a_planned_stop(bench_with):
    bench = bench_with(sample_s=5)
    bench.plant.plan_stop(600)
    bench.run(500)
    assert screen(bench)[0] == "Power 0.00 W" and screen(bench)[6] == "Planned stop"
    bench.run(500)
    assert screen(bench)[6] == "No alarm"
    assert bench.console.alarms == bench.panel.modem.sent == []


def test_each_phone_gets_one_sms_and_one_all_clear_despite_flaps_and_a_reboot(bench_with):
    bench = bench_with(sample_s=5)
    for _ in range(2):
        bench.plant.start_fault("runaway")
        bench.run(60)
        bench.boot()
        bench.plant.end_fault()
        bench.run(120)
    bench.run(700)
    assert texts(bench, OPERATOR) == ["Kali Biru: Turbin terlalu cepat", "Kali Biru: Sudah normal"]
    assert texts(bench, ENGINEER) == ["Kali Biru: Turbine runaway", "Kali Biru: All clear"]


def test_an_sms_waits_for_signal_and_a_refused_number_holds_up_no_other(bench_with):
    bench = bench_with(sample_s=5)
    modem = bench.panel.modem
    modem.lte, modem.has_signal, modem.refused_numbers = True, False, {OPERATOR}
    bench.plant.start_fault("runaway")
    bench.run(100)
    assert modem.sent == []
    modem.has_signal = True
    bench.run(200)
    assert [number for number, _ in modem.sent] == [ENGINEER]


def test_the_daily_cap_outlasts_a_reboot_and_keeps_room_for_serious_alarms(bench_with):
    bench = bench_with(sample_s=10, sms_per_day=5)
    for fault in ("sensor_failed", "belt_slip", "nozzle_blocked", "runaway", "plant_stopped"):
        bench.plant.start_fault(fault)
        bench.run(360 if fault == "nozzle_blocked" else 120)
        bench.boot()
        bench.run(80)
    sent = [text for _, text in bench.panel.modem.sent]
    assert len(sent) == 5 and "Turbin terlalu cepat" in sent[4]


def test_a_plants_name_cannot_command_the_modem():
    site = site_with()
    named = site.model_copy(update={"site": site.site.model_copy(update={"name": "Río\x1aAT\r€"})})
    assert panel_settings(PanelTable(), named)["plant"] == "RioAT"
