import pytest
from serial.tools import list_ports
from serial.tools.list_ports_common import ListPortInfo

from headrace.device import install
from headrace.device.console import find_port
from headrace.errors import HeadraceError, InputError
from headrace_node import flashlog


def changed(site_file, old, new):
    site_file.write_text(site_file.read_text().replace(old, new))
    return site_file


def test_a_pulled_cable_leaves_the_old_install_and_the_log(node, usb, site_file):
    node.log_for(130)
    before = usb("status", site_file, "--json").json
    changed(site_file, "magnets = 8", "magnets = 4")
    node.log_for(3)
    node.cut_after = 6000
    cut = usb("install", site_file)
    assert cut.status == 1 and "Copying" in cut.err and "stopped answering" in cut.err

    node.log_for(70)
    between = usb("status", site_file, "--json").json
    assert between["entries"] > before["entries"] and "sensors differ" in between["warnings"][0]

    node.log_for(3)
    assert usb("install", site_file, "--json").json["copied"] == 2
    node.log_for(3)
    after = usb("status", site_file, "--json").json
    assert (after["log"], after["warnings"]) == (before["log"], [])
    assert after["entries"] >= between["entries"]


def test_power_cuts_while_it_unpacks_end_in_the_new_install(node, usb, site_file, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(install.installed_firmware, "finish_unpacking", lambda console: None)
        node.wait_at_repl()
        usb("install", changed(site_file, "magnets = 8", "magnets = 4"))
    cuts = 0
    while not node.console.lines:
        cuts += 1
        node.boot("print('unpacked')", cut_at=4 * cuts)
        node.run_until_off()
    node.log_for(3)
    assert cuts > 2 and usb("status", site_file, "--json").json["warnings"] == []


def test_every_file_can_be_replaced_beside_a_full_log(node, usb, site_file, monkeypatch):
    files = install.firmware_files
    monkeypatch.setattr(
        install,
        "firmware_files",
        lambda settings: {path: data + b" " for path, data in files(settings).items()},
    )
    log_blocks = (2 * 1024 * 1024 - flashlog._FIRMWARE_BYTES) // 4096
    node.boot(f"with open('full', 'wb') as f:\n for _ in range({log_blocks}): f.write(bytes(4088))")
    node.run_until_off()
    node.wait_at_repl()
    done = usb("install", site_file, "--json").json
    assert done["copied"] == done["files"]

    monkeypatch.setattr(install, "firmware_files", files)
    monkeypatch.setattr(install, "_SPARE_BLOCKS", 100)
    node.wait_at_repl()
    assert "too full, so the node keeps what it had" in usb("install", site_file).err


def test_the_watchdog_is_held_off_and_a_damaged_copy_is_not_used(node, usb, site_file, monkeypatch):
    files = {"main.py": b"raise SystemExit", "a.mpy": b"\0" * 2000}
    monkeypatch.setattr(install, "firmware_files", lambda settings: files)
    # Each file takes longer than the firmware's watchdog allows, and one arrives damaged.
    write = install._write

    def slow_and_noisy(console, path, data):
        console.run("import time; time.sleep_ms(400_000)")
        write(console, path, data.replace(b"\0", b"\1", 1))

    monkeypatch.setattr(install, "_write", slow_and_noisy)
    node.log_for(3)
    outcome = usb("install", site_file)
    assert outcome.status == 1 and "differs from what was sent" in outcome.err
    assert 3 not in node.resets
    node.log_for(3)
    assert usb("status", "--json").json["node"] == "powerhouse"


def test_a_log_does_not_pass_to_another_site_unasked(node, usb, site_file):
    node.wait_at_repl()
    outcome = usb("install", changed(site_file, "kali-biru", "other"))
    assert outcome.status == 2 and "give --rename" in outcome.err


def test_an_old_micropython_is_refused(blank_node, usb, site_file, monkeypatch):
    monkeypatch.setattr(install, "OLDEST_MICROPYTHON", (2, 0))
    blank_node.wait_at_repl()
    assert "Run `headrace node flash`" in usb("install", site_file).err


@pytest.mark.parametrize(
    ("old", "new", "flags", "said"),
    [
        ("pin = 35", "pin = 34", [], "pin 34 is already sensors.head.pin"),
        ("", "", ["--node", "powerhous"], "Did you mean powerhouse?"),
        ("[plant]", "[nodes.intake]\n[plant]", [], "Give --node"),
        ("[plant]", "[nodes.intake]\n[plant]", ["--node", "intake"], "intake.sensors is missing"),
    ],
)
def test_settings_are_checked_before_the_port_is_touched(
    headrace, site_file, old, new, flags, said
):
    outcome = headrace("node", "install", changed(site_file, old, new), "--port", "none", *flags)
    assert outcome.status == 2 and said in outcome.err


def test_a_port_that_is_not_there(headrace, tmp_path):
    outcome = headrace("node", "status", "--port", tmp_path / "ttyUSB0")
    assert outcome.status == 1 and "can't be opened" in outcome.err


def test_the_port_is_found_by_its_usb_bridge(monkeypatch):
    def plugged_in(**vendors):
        found = [ListPortInfo(name, True) for name in vendors]
        for port in found:
            port.vid = vendors[port.device]
        monkeypatch.setattr(list_ports, "comports", lambda: found)

    plugged_in(COM1=None, COM5=0x10C4)
    assert find_port() == "COM5"
    plugged_in(COM5=0x10C4, COM6=0x1A86)
    with pytest.raises(InputError, match="COM5, COM6"):
        find_port()
    plugged_in(COM1=None)
    with pytest.raises(HeadraceError, match="carries data"):
        find_port()
