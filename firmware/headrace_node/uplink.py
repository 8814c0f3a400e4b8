"""Keeps a connection to the broker, and sends what is due: alarms first, then the backlog."""

import asyncio
import time
from binascii import a2b_base64

from headrace_core import wire
from headrace_core.codec import FormatError
from headrace_node import clock, messages, mqtt
from headrace_node.heap import unload
from headrace_node.wifi import Wifi

TYPE_CHECKING = False
if TYPE_CHECKING:
    from headrace_node.node import Node

_FIRST_PAUSE_S = 2
_FAILURES_BEFORE_REJOINING = 5
_HOUR_S = 3600


class Uplink:
    def __init__(self, node: "Node") -> None:
        self._node = node
        self._link = link = node.settings["link"]
        self._wifi = Wifi(link["wifi"], link["wifi_password"])
        self._authority = a2b_base64(link.pop("authority") or "")
        self._failures = 0
        self._time_due_at = self._status_due_at = self._live_due_at = 0
        self._changes_sent = 0

    async def run(self) -> None:
        while True:
            started_at = self._node.clock.uptime_s()
            try:
                await self._connect_and_talk()
            except (OSError, ValueError, RuntimeError) as error:
                # TLS refuses a certificate with ValueError, and the Wi-Fi driver has RuntimeError.
                print("link:", " ".join(str(error).split()))
            # A connection that keeps dropping is a failure too: each handshake costs data.
            lasted = self._node.clock.uptime_s() - started_at > self._link["keepalive_s"]
            self._failures = 1 if lasted else self._failures + 1
            await self._pause()

    async def _pause(self) -> None:
        """Longer after each failure, but an alarm does not wait."""
        node = self._node
        pause_s = min(_FIRST_PAUSE_S << min(self._failures - 1, 12), self._link["retry_s"])
        until = node.clock.uptime_s() + pause_s
        while node.clock.uptime_s() < until and node.alarm_changes == self._changes_sent:
            await node.next_sample()
        self._changes_sent = node.alarm_changes

    async def _connect_and_talk(self) -> None:
        link, settings = self._link, self._node.settings
        await self._wifi.join(afresh=(self._failures + 1) % _FAILURES_BEFORE_REJOINING == 0)
        if self._node.clock.era or self._node.clock.uptime_s() >= self._time_due_at:
            await self._ask_the_time()
        address = await self._wifi.address(link["host"])
        name = "headrace-{site}-{node}".format(**settings)
        will = (self._topic("status"), messages.WILL)
        client = mqtt.Client()
        try:
            await client.open(address, link["port"], link["host"], self._authority)
            await client.log_in(name, link["keepalive_s"], will, link["login"])
            await client.subscribe(self._topic("ack"))
            print("link: connected")
            await self._talk(client)
        finally:
            client.close()

    async def _talk(self, client: mqtt.Client) -> None:
        node, delivery = self._node, self._node.delivery
        delivery.start_over()
        self._status_due_at = self._live_due_at = 0
        quiet_ms = self._link["keepalive_s"] * 750
        pinged_ms = None
        while True:
            now_s = node.clock.uptime_s()
            await self._send_due(client, now_s)
            silent_ms = time.ticks_diff(time.ticks_ms(), client.heard_ms)
            # Writes succeed on a half-open socket: only what is received shows that it lives.
            if delivery.has_timed_out(now_s) or (silent_ms > quiet_ms and pinged_ms is None):
                await client.ping()
                pinged_ms = time.ticks_ms() if pinged_ms is None else pinged_ms
            if pinged_ms is None and not delivery.waiting:
                if now_s >= self._time_due_at:
                    await self._ask_the_time()
                else:
                    await node.next_sample()
                continue
            await asyncio.sleep_ms(mqtt.poll_ms(client.sent_ms))
            for payload in client.messages():
                self._take_ack(payload)
            if pinged_ms is not None:
                if time.ticks_diff(client.heard_ms, pinged_ms) > 0:
                    pinged_ms = None
                elif time.ticks_diff(time.ticks_ms(), pinged_ms) > mqtt.PATIENCE_S * 1000:
                    raise OSError("the broker has gone silent")

    async def _send_due(self, client: mqtt.Client, now_s: int) -> None:
        node, link = self._node, self._link
        if now_s >= self._status_due_at or node.alarm_changes != self._changes_sent:
            self._status_due_at, self._changes_sent = now_s + link["status_s"], node.alarm_changes
            status = messages.status(node, self._wifi.signal_dbm())
            await client.publish(self._topic("status"), status, retain=True)
        if link["live_s"] and now_s >= self._live_due_at and node.values:
            self._live_due_at = now_s + link["live_s"]
            await client.publish(self._topic("live"), messages.live(node))
        entries = node.delivery.next_batch(now_s)
        if entries is not None:
            await client.publish(self._topic("log"), wire.encode_batch(node.log.identity, entries))

    def _take_ack(self, payload: bytes) -> None:
        try:
            ack = wire.decode_ack(payload)
        except FormatError as error:
            print("link: ignored a message, as", error)
            return
        if ack.log == self._node.log.identity:
            self._node.delivery.confirm(ack.through)
            if ack.time:
                self._node.offer_time(ack.time, clock.HOST)

    async def _ask_the_time(self) -> None:
        now_s = self._node.clock.uptime_s()
        self._time_due_at = now_s + _HOUR_S
        if not self._link["ntp"]:
            return
        try:
            server = await self._wifi.address(self._link["ntp"])
            from headrace_node.udp import network_time

            unload("headrace_node.udp")
            true_time = await network_time(server)
        except OSError as error:
            print("time:", error)
            return
        if self._node.offer_time(true_time, clock.NTP):
            self._time_due_at = now_s + 12 * _HOUR_S

    def _topic(self, kind: str) -> str:
        return wire.topic(self._node.settings["site"], self._node.settings["node"], kind)
