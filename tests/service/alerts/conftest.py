import pytest

from support.alerting import Clock, Host, contact
from support.plants import site_with
from support.webhook import Webhook


@pytest.fixture
def webhook():
    with Webhook() as hook:
        yield hook


@pytest.fixture
def clock(monkeypatch):
    moved = Clock()
    monkeypatch.setattr("headrace.store.alerts.alarms.time", moved)
    monkeypatch.setattr("headrace.service.alerts.runner.time", moved)
    return moved


@pytest.fixture
def host_with(store, clock):
    return lambda tables: Host(store, clock, site_with(more=tables))


@pytest.fixture
def host(host_with, webhook):
    return host_with(contact(webhook))
