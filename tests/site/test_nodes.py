import re
from pathlib import Path

import pytest

from headrace.errors import InputError
from headrace.provision.sensors import sensor_settings
from headrace.site import load_site
from headrace.site.sensors import DRIVERS
from headrace.site.sensors.base import SensorTable
from support.rig import BUSES, site_with_node

PROJECT = Path(__file__).parents[2]
LOOP = 'driver = "current_loop", range_m = [0, 30]'
RANGER = 'driver = "a02yyuw", mount_height_m = 2'
SPEED = 'driver = "tachometer"'
PROPELLER = 'driver = "current_meter", pin = 27, a_m = 0.25'


def node(more="", **sensors):
    lines = [f"sensors.{name} = {{ {keys} }}" for name, keys in sensors.items()]
    return "\n".join([BUSES, more, *lines])


def meter(driver, address=1):
    return f'driver = "{driver}", bus = "meters", address = {address}'


def weir(level, crest_m):
    return node(river_level=level, flow=f'driver = "v_notch", level = "river_level", {crest_m = }')


REFUSED = [
    (
        weir(f"{RANGER}, tx = 17, rx = 16", 45),
        "45, but sensors.river_level reads only up to",
    ),
    (weir('driver = "a02yyuw", tx = 17, rx = 16, mount_height_m = 120', 0.45), "down to 115.5 m"),
    (weir(f"{LOOP}, pin = 34", 45), "reads only up to 30 m. Check that both are in metres"),
    (node(speed=f"{SPEED}, pin = 25"), "speed.pin is 25, but pin 25 is already buses.meters.tx"),
    (node("panel.lamp_pin = 21"), "panel.lamp_pin is 21, but pin 21 is already buses.box.sda"),
    (node(speed=f"{SPEED}, pin = 9"), "belongs to the flash. Use one of: 4, 13, 14,"),
    (node(speed=f"{SPEED}, pin = 3"), "belongs to the USB console"),
    (node(speed=f"{SPEED}, pin = 12"), "can stop the ESP32 from booting"),
    (node(speed=f"{SPEED}, pin = 15"), "can only be an output"),
    (node(speed=f"{SPEED}, pin = 24"), "is not on an ESP32-WROOM-32"),
    (node(speed=f"{SPEED}, pin = 35"), "is an input only, with no pull-up"),
    (node("panel.modem = { tx = 34, rx = 35 }"), "panel.modem.tx is 34, but pin 34 is an input"),
    (node(head=f"{LOOP}, pin = 27"), "while Wi-Fi is on. Use one of: 32, 33, 34, 35, 36, 39."),
    (
        node("panel.modem = { tx = 17, rx = 16 }", forebay=f"{RANGER}, tx = 18, rx = 19"),
        "panel.modem needs a UART, but an ESP32 has only two free",
    ),
    (
        node(generator=meter("pzem017"), flow=meter("tuf2000m", 2), village=meter("pzem004t", 3)),
        "village is a pzem004t, which needs stop_bits = 1, but sensors.generator, on the same bus,",
    ),
    (
        node(generator=meter("pzem004t")).replace("rx = 26", "rx = 26, baud = 2400"),
        "needs baud = 9600, but buses.meters has 2400",
    ),
    (
        node(generator=meter("sdm630"), village=meter("sdm120")),
        "village.address is 1, as for sensors.generator on the same bus",
    ),
    (
        node(head=f'{LOOP}, bus = "box"', forebay=f'{LOOP}, bus = "box"'),
        "forebay.channel is 0, as for sensors.head",
    ),
    (
        node(head=f'{LOOP}, bus = "box"', battery='driver = "ina226", bus = "box", address = 0x48'),
        "battery.address is 0x48, as for sensors.head",
    ),
    (node(generator='driver = "sdm120", bus = "box"'), "no such modbus bus. Use one of: meters."),
    (node('panel.screen.bus = "bx"'), "no such i2c bus. Did you mean box?"),
    (node(generator=meter("pzem04t")), "is not a known driver. Did you mean pzem004t?"),
    (node(generator='bus = "meters"'), "generator.driver is missing"),
    (node('buses.more = { type = "spi" }'), "buses.more.type is 'spi'"),
    (node("sensors.head = 34"), "sensors.head should be a table of keys"),
    (node(speed=f"{SPEED}, pin = 4, magnet = 2"), "speed.magnet is not a known key. Did you mean"),
    (node(meter=meter("sdm120")), "meter.measures is missing, and the sensor's name does not tell"),
    (node(head=f'{meter("sdm120")}, measures = "head"'), "but sdm120 gives: generator, delivered"),
    (node(a=f"{SPEED}, pin = 4", b=f"{SPEED}, pin = 13"), "b measures speed, as sensors.a does"),
    (node(head=f"{LOOP}, pin = 34, shunt_ohm = 150"), "only 42 to 116 ohm"),
    (node(head=LOOP), "head.pin is missing"),
    (node(head=f"{LOOP}, pin = 34, channel = 1"), "head.channel is for an ADS1115"),
    (node(flow=f"{LOOP}, pin = 34"), "flow.range_m does not belong here. Give only range_m3s."),
    (node(head=f"{LOOP}, pin = 34, plausible = [30, 5]"), "the lower end comes first"),
    (
        node(head='driver = "voltage_transmitter", pin = 34, range_m = [0, 30], ratio = 1'),
        "puts over 2.45 V on this input",
    ),
    (node(flow=PROPELLER), "flow.width_m is missing"),
    (node(flow=f"{PROPELLER}, width_m = 1"), "flow.depth_m is missing"),
    (node(flow=f"{PROPELLER}, pipe_diameter_m = 300"), "flow.pipe_diameter_m is 300"),
    (node(flow='driver = "v_notch", level = "pool"'), "not a level sensor of this node. Add one."),
    (node(flow='driver = "nozzle", diameter_m = 0.02'), "flow needs a head sensor"),
    (node(generator='driver = "ina226", bus = "box"'), "generator.shunt_ohm is missing"),
]


@pytest.mark.parametrize(("table", "said"), REFUSED, ids=[said[:40] for _, said in REFUSED])
def test_a_node_that_cannot_be_wired_is_refused(table, said):
    with pytest.raises(InputError, match=r"^site\.toml: nodes\.powerhouse\.") as refusal:
        site_with_node(table)
    assert said in str(refusal.value)


@pytest.mark.parametrize(
    ("plant", "keys", "said"),
    [
        ("frequency_hz = 0\nvoltage_v = 48", 'driver = "ina226", bus = "box", shunt_ohm = 1', "36"),
        ("frequency_hz = 0", meter("pzem004t"), "only AC"),
        ("frequency_hz = 50", meter("pzem017"), "only DC"),
        ("voltage_v = 400", meter("pzem004t"), "80 to 260 V"),
        ("gross_head_m = 24.0", None, "ends at 4.08 m"),
    ],
)
def test_a_sensor_that_does_not_suit_the_plant_is_refused(plant, keys, said):
    gauge = 'driver = "current_loop", pin = 34, range_kpa = [0, 40]'
    with pytest.raises(InputError, match=r"^site\.toml: nodes\.powerhouse\.sensors\.") as refusal:
        site_with_node(node(generator=keys) if keys else node(head=gauge), plant)
    assert said in str(refusal.value)


def test_ports_are_shared_out_and_sensors_follow_those_that_they_draw_on():
    table = node(
        jet='driver = "nozzle", diameter_m = 0.02',
        river_flow=f'{PROPELLER}, width_m = 2, level = "river"',
        generator=meter("pzem017"),
        head=f"{LOOP}, pin = 34",
        flow=meter("tuf2000m", 2),
        river=f"{RANGER}, tx = 5, rx = 39",
        speed=f"{SPEED}, pin = 35, pull_up = false",
    )
    settings = sensor_settings(site_with_node(table).nodes["powerhouse"], None)
    sensors = {each["name"]: each for each in settings["sensors"]}
    assert list(sensors) == ["river", "flow", "river_flow", "head", "jet", "generator", "speed"]
    assert (settings["buses"]["meters"]["unit"], sensors["river"]["unit"]) == (1, 2)
    assert settings["buses"]["meters"]["stop_bits"] == 2
    assert settings["quantities"] == [
        *("river_level_m", "flow_m3s", "velocity_ms", "river_flow_m3s", "head_m"),
        *("estimated_flow_m3s", "power_w", "voltage_v", "current_a", "speed_rpm"),
    ]
    assert (sensors["flow"]["also"], sensors["river_flow"]["also"]) == (["velocity_ms"], [])


def test_the_installers_page_shows_the_reference_wiring_as_it_is():
    path = PROJECT / "examples/reference-node/site.toml"
    wires = load_site(path).nodes["powerhouse"].wires()
    page = (PROJECT / "docs/install-a-node.md").read_text(encoding="utf-8")
    shown = re.findall(r"^\| (\d+) \| `([\w.]+)` \|", page, re.MULTILINE)
    assert {(int(pin), key) for pin, key in shown} == {(wire.pin, wire.key) for wire in wires}


def test_every_driver_has_what_status_shows():
    needs = [(name, need) for name in DRIVERS for need in ("raw_unit", "hint")]
    assert [(name, need) for name, need in needs if not hasattr(DRIVERS[name], need)] == []


def test_the_sensors_page_names_every_driver_and_key():
    page = (PROJECT / "docs/reference/sensors.md").read_text(encoding="utf-8")
    names = {*DRIVERS, *(key for table in DRIVERS.values() for key in table.model_fields)}
    assert {name for name in names if f"`{name}`" not in page} == set()


def test_a_weir_that_would_drown_its_sensor_at_the_design_flow_is_refused():
    ranger = f"{RANGER}, tx = 17, rx = 16"
    assert site_with_node(weir(ranger, 1.5), "design_flow_m3s = 0.12").nodes
    with pytest.raises(InputError, match=r"passes only 0\.05\d* m³/s at 1\.97 m"):
        site_with_node(weir(ranger, 1.7), "design_flow_m3s = 0.12")


@pytest.mark.parametrize("driver", DRIVERS)
def test_a_table_with_a_bus_has_its_bus_and_address_checked(driver):
    table = DRIVERS[driver]
    has_place = table.place_on_bus is not SensorTable.place_on_bus
    on_bus = "bus" in table.model_fields
    assert has_place == bool(table.bus_type) == on_bus, "Set bus_type and place_on_bus."
