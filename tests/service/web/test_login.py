import re

import pytest

from headrace.errors import InputError
from headrace.service.web import PageAccess
from headrace.service.web.login import MOST_GUESSES
from headrace.store.alerts import alarms
from support.pages import hosting, site

PASSWORD = "kata sandi: é"
READ_ROUTES = ["/", "/sites/a", "/sites/a/report", "/sites/a/readings.csv", "/metrics"]
READ_ROUTES += ["/api/sites/a/report"]


def token_in(page):
    found = re.search(r'name="token" value="(.+?)"', page.text)
    return found and found[1]


def is_acknowledged(host):
    return alarms.open_alarms(host.server.store, "a")[0].acknowledged_s is not None


def test_beyond_loopback_the_pages_need_a_password_or_a_decision():
    with pytest.raises(InputError, match="HEADRACE_PASSWORD"):
        PageAccess().check_bind("0.0.0.0")
    PageAccess().check_bind("127.0.0.1")
    PageAccess("x").check_bind("0.0.0.0")
    PageAccess(public=True).check_bind("0.0.0.0")


def test_a_password_guards_everything_but_the_health_check(tmp_path):
    with hosting(tmp_path, site("a"), password=PASSWORD) as host:
        for path in READ_ROUTES:
            assert host.get(path).status == 401
            assert host.get(path, password=PASSWORD).status == 200
        assert host.get("/", password="wrong").status == 401
        assert host.get("/", headers={"Authorization": "Basic é!"}).status == 401
        assert host.get("/healthz").status == 200


def test_guessing_is_cut_short(tmp_path):
    with hosting(tmp_path, site("a"), password=PASSWORD) as host:
        # Twice the limit, as the count starts again when the minute turns.
        statuses = [host.get("/", password="wrong").status for _ in range(2 * MOST_GUESSES + 1)]
        assert statuses[0] == 401 and 429 in statuses


def test_with_no_password_a_proxy_or_another_name_is_refused(tmp_path):
    with hosting(tmp_path, site("a")) as host:
        assert host.get("/").status == 200
        assert host.get("/", headers={"Host": "hydro.example.org"}).status == 403
        assert host.get("/", headers={"X-Forwarded-For": "127.0.0.2"}).status == 403


def test_public_pages_are_read_only(tmp_path):
    with hosting(tmp_path, site("a"), public=True) as host:
        path = f"/sites/a/alarms/{host.raise_alarm('a', 'runaway')}/acknowledge"
        page = host.get("/sites/a")
        assert page.status == 200 and token_in(page) is None
        assert host.get(path, form={"token": ""}).status == 403
        assert not is_acknowledged(host)


def test_acknowledging_takes_the_login_and_the_pages_own_form(tmp_path):
    with hosting(tmp_path, site("a"), site("b"), public=True, password=PASSWORD) as host:
        path = f"/sites/a/alarms/{host.raise_alarm('a', 'runaway')}/acknowledge"
        assert token_in(host.get("/sites/a")) is None
        assert host.get("/login?site=a").status == 401
        assert (
            host.get("/login?site=a", password=PASSWORD).headers["Location"] == "/sites/a?lang=en"
        )
        form = {"token": token_in(host.get("/sites/a", password=PASSWORD))}
        foreign = {"Sec-Fetch-Site": "cross-site"}

        assert host.get(path, form=form).status == 401
        assert host.get(path, form={"token": "guess"}, password=PASSWORD).status == 403
        assert host.get(path, form=form, password=PASSWORD, headers=foreign).status == 403
        assert host.get(path, password=PASSWORD).status == 405
        assert host.get(path.replace("/a/", "/b/"), form=form, password=PASSWORD).status == 404
        assert not is_acknowledged(host)

        assert host.get(path, form=form, password=PASSWORD).status == 303
        assert is_acknowledged(host)
