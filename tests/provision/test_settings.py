import json

import pytest

from headrace.errors import InputError
from headrace.locales.language import LANGUAGES
from headrace.provision.firmware import firmware_files
from headrace.provision.settings import node_settings, site_nodes
from headrace.site import parse_site
from support.nodes import SITE, USUAL, site_text
from support.tls import certify

LINK = 'link = { wifi = "village", wifi_password = "${WIFI}", broker = "%s"%s }\n'


def linked(broker="mqtt://hydro.invalid", more=""):
    return parse_site(site_text(USUAL + LINK % (broker, more)))


def test_a_site_with_no_nodes_gets_the_default_one():
    site = parse_site(SITE.format(site="a"))
    (name,) = site_nodes(site)
    logged = set(node_settings(site, name)["sensors"]["quantities"])
    assert {"flow_m3s", "head_m", "forebay_level_m", "power_w", "speed_rpm"} <= logged


def test_passwords_are_read_only_when_asked_for(monkeypatch):
    site = linked(more=', password = "sesame"')
    monkeypatch.delenv("WIFI", raising=False)
    assert "sesame" not in json.dumps(node_settings(site, "powerhouse"))
    with pytest.raises(InputError, match="link.wifi_password needs the environment variable WIFI"):
        node_settings(site, "powerhouse", secrets=True)
    monkeypatch.setenv("WIFI", "air")
    link = node_settings(site, "powerhouse", secrets=True)["link"]
    assert (link["wifi_password"], link["login"]) == ("air", ["a.powerhouse", "sesame"])


def test_tls_needs_one_authority(tmp_path, monkeypatch):
    monkeypatch.setenv("WIFI", "air")
    authority = certify(tmp_path / "tls")[0]
    (tmp_path / "two.pem").write_text(authority.read_text() * 2)
    (tmp_path / "text.pem").write_text("hello")
    problems = {"": "is missing", "two.pem": "holds 2", "text.pem": "not a cert", "x": "No such"}
    for name, problem in problems.items():
        more = name and f', ca_file = "{(tmp_path / name).as_posix()}"'
        with pytest.raises(InputError, match=problem):
            node_settings(linked("mqtts://hydro.invalid", more), "powerhouse", secrets=True)


@pytest.mark.parametrize(
    ("lines", "mend"),
    [
        ("record_s = 10", "wear the flash out"),
        ("record_s = 100", "Use one of: 60, 180"),
        ("record_s = 30", "wear the flash out"),
        ("sample_s = 7", "must divide record_s"),
        ('link = { wifi = "a" }', "link.broker is missing"),
        ('link = { wifi = "a", broker = "hydro.invalid" }', "should be mqtt://HOST"),
        ('link = { wifi = "a", broker = "mqtt://me:sesame@b" }', "holds a login"),
        (f'link = {{ wifi = "a", broker = "mqtt://b", ntp = "{"x" * 64}" }}', "not a host's name"),
        ('link = { wifi = "a", broker = "mqtt://[::1]" }', "IPv4"),
    ],
)
def test_an_impossible_link_or_pace_is_refused(lines, mend):
    with pytest.raises(InputError, match=mend) as refusal:
        parse_site(SITE.format(site="a") + f"[nodes.powerhouse]\n{lines}\n{USUAL}")
    assert "sesame" not in str(refusal.value)


def test_all_code_but_main_is_shipped_as_bytecode():
    files = firmware_files(node_settings(linked(), "powerhouse"))
    texts = {f"headrace_core/alarm_texts_{language}.txt" for language in LANGUAGES}
    others = {name for name in files if not name.endswith(".mpy")}
    assert others == {"main.py", "settings.json", *texts}
    assert files["headrace_node/node.mpy"][:2] == b"M\x06"
