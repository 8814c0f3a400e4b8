import pytest

from headrace.service.node_state import NodeState
from headrace.service.web.live_state import live_state, site_stop_limits
from support.pages import site

NOW = 1_800_000_000
SITE = site("a")
LIMITS = site_stop_limits(SITE)


def node(age_s=1, status=None, **values):
    return NodeState(values, NOW - age_s, status or {"live_s": 5})


@pytest.mark.parametrize(
    "heard, state",
    [
        (node(power_w=900), "running"),
        (node(power_w=0, speed_rpm=0), "stopped"),
        (node(power_w=0, speed_rpm=2700), "no_power"),
        (node(power_w=0), "no_power"),
        (node(status={"planned_stop": True}, power_w=0), "planned_stop"),
        (node(speed_rpm=1500), "no_power_reading"),
        (node(river_flow_m3s=0.2), "gauging"),
        (node(60, power_w=900), "unknown"),
        (node(status={"online": False}, power_w=900), "unknown"),
        (node(3000, {"live_s": 0, "report_s": 3600}, power_w=900), "running"),
        (node(3000, {"live_s": "often"}, power_w=900), "unknown"),
        (NodeState(), "unknown"),
    ],
)
def test_the_state_is_no_surer_than_the_values(heard, state):
    assert live_state(SITE, LIMITS, [heard], [], NOW).state == state


def test_a_talkative_gauge_does_not_make_a_silent_powerhouse_look_current():
    now = live_state(SITE, LIMITS, [node(7200, power_w=900), node(river_flow_m3s=0.2)], [], NOW)
    assert (now.state, now.age_s) == ("no_power_reading", 7200)
    assert not now.values["power_w"].current
    assert now.values["river_flow_m3s"].current


def test_an_estimated_flow_gives_no_efficiency():
    measured = live_state(SITE, LIMITS, [node(power_w=4905, flow_m3s=0.05, head_m=20)], [], NOW)
    estimated = live_state(
        SITE, LIMITS, [node(power_w=4905, estimated_flow_m3s=0.05, head_m=20)], [], NOW
    )
    assert measured.values["efficiency"].number == pytest.approx(0.5)
    assert "efficiency" not in estimated.values
