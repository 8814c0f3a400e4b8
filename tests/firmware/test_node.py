"""The whole firmware in MicroPython, with no link."""

import json

import pytest

from support import nodes
from support.loopback import wait_for
from support.mqtt import Client
from support.nodes import START_S, flash_entries, logged_wh, node_bench, printed, records

WITH_CLOCK = nodes.USUAL + nodes.BATTERY_CLOCK
WATCHDOG, RESET = 3, 2
# Put on the flash as boot.py, so that it outlives resets.
SABOTAGE = """
with open("boot.py", "w") as file:
    file.write(%r)
"""


def sabotage(bench, program):
    printed(bench, SABOTAGE % program)
    bench.boot()


def test_the_simulated_chip_has_the_esp32s_floats_epoch_and_ticks(tmp_path):
    program = """
import time
from headrace_core.physics import flow_m3s
before = time.ticks_ms()
time.sleep_ms(31000)
print(flow_m3s(16777217.0, 1.0), time.gmtime(0), time.time(), before, time.ticks_ms())
"""
    with node_bench(tmp_path, float32=True) as bench:
        assert printed(bench, program) == [
            f"16777216.0 (2000, 1, 1, 0, 0, 0, 5, 1) 31 {2**30 - 30_000} 1000"
        ]


def test_a_small_load_still_counts_on_a_large_total_in_float32(tmp_path):
    program = f"""
from headrace_node.flashlog import FlashLog
from headrace_node.recorder import Recorder
recorder = Recorder(FlashLog(), 60, {START_S}, 0)
for second in range(1, 3601):
    values = dict(power_w=300.0, energy_total_wh=5000000 + second // 12)
    recorder.add({START_S} + second, 1000, values)
"""
    with node_bench(tmp_path, float32=True) as bench:
        printed(bench, program)
        logged = flash_entries(bench)
    assert (logged_wh(logged), logged[-1].steps["energy_total_wh"]) == (300, 5_000_300_000)


def test_each_second_is_sampled_across_the_ticks_wrap_in_float32(tmp_path):
    with node_bench(tmp_path, sample_s=1, float32=True) as bench:
        bench.boot()
        bench.run(120.9)
        true_wh = bench.plant.energy_wh
        logged = flash_entries(bench)
    assert [(r.time - START_S, r.interval_s, len(r.steps)) for r in logged] == [
        (0, 60, 10),
        (60, 60, 10),
    ]
    assert "power_w" not in logged[0].covered_s | logged[1].covered_s
    assert logged_wh(logged) == pytest.approx(true_wh, rel=0.002)


def test_an_uncaught_error_is_reported_and_its_part_left_out_while_logging_goes_on(
    tmp_path, mosquitto
):
    with node_bench(tmp_path, mosquitto.url, WITH_CLOCK) as bench:
        bench.network.real_s_per_s = 0.01
        sabotage(bench, "from headrace_core.alarm_rules import Watcher\nWatcher.update = None")
        bench.run(600)
        assert bench.resets == [RESET] * 3
        with Client(mosquitto.url) as listener:
            listener.subscribe("headrace/a/powerhouse/status")
            bench.network.real_s_per_s = 0.25
            bench.network.go_half_open()
            wait_for(lambda: bench.run(10) or any(b"error" in heard for _, heard in listener.heard))
        status = next(json.loads(heard) for _, heard in listener.heard if b"error" in heard)
        assert status["error"].startswith('alarms: File "watching.py", in update TypeError')
        assert status["reset_cause"] == "reset"
        bench.network.broker = None
        bench.run(3 * 3600)
        assert len(bench.resets) == 6
        logged = records(flash_entries(bench))
    assert sum(record.interval_s for record in logged) > bench.time_s - START_S - 90


def test_firmware_that_cannot_start_waits_between_tries(tmp_path):
    with node_bench(tmp_path) as bench:
        sabotage(bench, "open('settings.json', 'w').close()")
        bench.run(1500)
        assert bench.resets == [RESET] * 4
        summary = printed(bench, "from headrace_node import usb\nprint(usb.summary()['error'])")
    assert summary[-1].startswith("start:") and "read_settings" in summary[-1]


@pytest.mark.parametrize(
    "program",
    [
        "import asyncio\nfrom headrace_node.sensors import Sensors\n"
        "Sensors.read = lambda self: asyncio.Event().wait()",
        "from headrace_node.flashlog import FlashLog\nFlashLog.append = lambda self, entry: None",
    ],
    ids=["sampling", "logging"],
)
def test_the_watchdog_restarts_a_node_that_stands_still(tmp_path, program):
    with node_bench(tmp_path) as bench:
        sabotage(bench, program)
        bench.run(245)
        assert bench.resets[:1] == [WATCHDOG]


def test_a_stop_between_saving_an_alarm_and_logging_it_gives_its_number_to_nothing_else(tmp_path):
    stop_at_the_event = """
from headrace_node.flashlog import FlashLog
append = FlashLog.append
def stop(log, entry):
    if hasattr(entry, "alarm"):
        raise KeyboardInterrupt
    append(log, entry)
FlashLog.append = stop
import main
"""
    with node_bench(tmp_path, sample_s=10) as bench:
        bench.plant.start_fault("runaway")
        printed(bench, stop_at_the_event)
        assert [type(entry).__name__ for entry in flash_entries(bench)] == ["Lost", "Record"]


def test_ctrl_c_logs_the_part_record_and_a_forgotten_visit_ends_in_a_restart(tmp_path):
    with node_bench(tmp_path, sample_s=10) as bench:
        bench.boot("import main, time\ntime.sleep_ms(10**7)")
        bench.run(85)
        bench.interrupt()
        bench.run(590)
        assert (bench.console.records, bench.resets) == (2, [])
        bench.run(200)
        assert bench.resets == [WATCHDOG]
        logged = flash_entries(bench)
    spans = [(record.time - START_S, record.interval_s, record.era) for record in logged]
    assert spans[:3] == [(0, 60, 1), (60, 20, 1), (690, 30, 1)]
