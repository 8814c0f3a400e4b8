"""The host's own connection to a broker, kept up through restarts."""

import logging
import os
import socket
import ssl
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit

import paho.mqtt.client as mqtt
from paho.mqtt.enums import CallbackAPIVersion
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties

from headrace.errors import InputError
from headrace.service.broker.accounts import HOST_PASSWORD, HOST_USER
from headrace.service.counters import ServerCounters
from headrace.site.link import broker_address

log = logging.getLogger(__name__)

_TOPICS_AT_ONCE = 200
_SESSION_S = 30 * 86400
_LONGEST_WAIT_S = 5.0

OnMessage = Callable[[str, bytes, bool, Callable[[], object]], None]
"""Takes the topic, the payload, whether it is old, and the call that acknowledges it."""


@dataclass(frozen=True)
class BrokerAddress:
    host: str
    port: int
    tls: ssl.SSLContext | None = None
    user: str | None = None
    password: str | None = field(default=None, repr=False)

    @classmethod
    def parse(cls, url: str, ca_file: Path | None = None) -> "BrokerAddress":
        try:
            host, port, secure = broker_address(url)
        except ValueError as error:
            raise InputError(f"--broker {error}") from None
        if ca_file and not secure:
            raise InputError("--broker-ca is for TLS, so --broker should start with mqtts://.")
        try:
            tls = ssl.create_default_context(cafile=ca_file) if secure else None
        except OSError:
            raise InputError(f"{ca_file}: --broker-ca needs a certificate in PEM form.") from None
        parts = urlsplit(url)
        password = unquote(parts.password or "") or os.environ.get(HOST_PASSWORD)
        user = unquote(parts.username or "") or (HOST_USER if password else None)
        return cls(host, port, tls, user, password)

    @property
    def url(self) -> str:
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"{'mqtts' if self.tls else 'mqtt'}://{host}:{self.port}"


class BrokerClient:
    """A lasting session, so that the broker keeps `reading` messages while the host is away.

    MQTT 5 is tried first. Under 3.1.1 a broker sends only 20 messages ahead of their
    acknowledgements, which follow the commit, and so drops the end of a fast upload.
    """

    def __init__(
        self,
        address: BrokerAddress,
        client_id: str,
        topics: list[tuple[str, int]],
        on_message: OnMessage,
        on_ready: Callable[[], None],
        counters: ServerCounters,
        try_version_5: bool,
    ) -> None:
        self.address = address
        self.ready = threading.Event()
        self.ready_since: float | None = None
        self.trouble: str | None = None
        self.thread = threading.Thread(target=self._run, name="broker connection", daemon=True)
        self._client_id = client_id
        self._topics = topics
        self._on_message = on_message
        self._on_ready = on_ready
        self._counters = counters
        self._versions = [mqtt.MQTTv5, mqtt.MQTTv311] if try_version_5 else [mqtt.MQTTv311]
        self._client: mqtt.Client | None = None
        self._unanswered = 0
        self._catching_up = False
        self._ended = threading.Event()
        self._stopping = threading.Event()

    def publish(self, topic: str, payload: bytes | str, retain: bool = False) -> None:
        """Lost while the broker is away. Whoever needs it asks again."""
        if client := self._client:
            client.publish(topic, payload, retain=retain)

    def unsubscribe(self, topic: str) -> None:
        if client := self._client:
            client.unsubscribe(topic)

    def catch_up(self, timeout_s: float) -> None:
        """Wait for all that the broker has on its way here, by sending a message behind it."""
        if client := self._client:
            arrived = threading.Event()
            topic = f"headrace/{self._client_id}"
            client.message_callback_add(topic, lambda *_: arrived.set())
            client.on_subscribe = lambda *_: self.publish(topic, b"")
            client.subscribe(topic)
            arrived.wait(timeout_s)

    def stop(self, timeout_s: float) -> None:
        self._stopping.set()
        self._ended.set()
        self.thread.join(timeout_s)

    def _run(self) -> None:
        wait_s = 0.1
        while not self._stopping.is_set():
            for version in self._versions:
                trouble = self._session(version)
                if trouble:
                    break
            if self._stopping.is_set():
                return
            wait_s = 0.1 if self.ready_since else min(2 * wait_s, _LONGEST_WAIT_S)
            self.trouble = f"The broker at {self.address.url} {trouble or 'does not speak MQTT'}."
            self.ready_since = None
            self._counters.warn(f"{self.trouble} Trying again.")
            self._stopping.wait(wait_s)

    def _session(self, version: Any) -> str | None:
        """Connect, and stay until the end. Returns its cause; None if the version may be that."""
        self._ended.clear()
        answers: list[Any] = []
        client = self._new_client(version, answers)
        try:
            client.connect(self.address.host, self.address.port, 30, **_session_options(version))
        except ssl.SSLCertVerificationError as error:
            return f"is not to be trusted ({error.verify_message}): see --broker-ca"
        except (OSError, ValueError) as error:
            return f"cannot be reached ({getattr(error, 'strerror', None) or error})"
        client.loop_start()
        while not self._stopping.is_set() and not self._ended.wait(1):
            if answers and not client.is_connected():
                break
        self.ready.clear()
        self._client = None
        client.disconnect()
        client.loop_stop()
        if self._stopping.is_set():
            return "was left"
        if not answers or answers[0] == "Unsupported protocol version":
            return None
        if answers[0].is_failure:
            return f"refused this host ({answers[0]}): check the user and {HOST_PASSWORD}"
        return "was lost"

    def _new_client(self, version: Any, answers: list[Any]) -> mqtt.Client:
        client = mqtt.Client(
            CallbackAPIVersion.VERSION2,
            self._client_id,
            clean_session=None if version == mqtt.MQTTv5 else False,
            userdata=answers,
            protocol=version,
            reconnect_on_failure=False,
            manual_ack=True,
        )
        if self.address.tls:
            client.tls_set_context(self.address.tls)
        client.username_pw_set(self.address.user, self.address.password)
        client.on_connect = self._connected
        client.on_subscribe = self._subscribed
        client.on_message = self._received
        client.on_disconnect = lambda *_: self._ended.set()
        return client

    def _connected(self, client: Any, answers: list[Any], _: Any, answer: Any, __: Any) -> None:
        answers.append(answer)
        if answer.is_failure:
            self._ended.set()
            return
        client.socket().setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._client = client
        starts = range(0, len(self._topics), _TOPICS_AT_ONCE)
        self._unanswered, self._catching_up = len(starts), True
        for start in starts:
            client.subscribe(self._topics[start : start + _TOPICS_AT_ONCE])

    def _subscribed(self, client: Any, _: Any, mid: int, answers: list[Any], __: Any) -> None:
        if any(answer.is_failure for answer in answers):
            self._counters.warn(f"The broker at {self.address.url} denies this host some topics.")
        self._unanswered, self._catching_up = self._unanswered - 1, False
        if not self._unanswered:
            if self.trouble:
                log.info("Connected to the broker at %s.", self.address.url)
            self.ready_since, self.trouble = time.time(), None
            self.ready.set()
            self._on_ready()

    def _received(self, client: mqtt.Client, _: Any, message: mqtt.MQTTMessage) -> None:
        # Bound to this client, a late acknowledgement cannot hit a later session's message.
        done = partial(client.ack, message.mid, message.qos)
        # What a lasting session held comes ahead of the answer to any new subscription.
        old = message.retain or (message.qos > 0 and self._catching_up)
        try:
            self._on_message(message.topic, bytes(message.payload), old, done)
        except Exception:  # It would end paho's thread, and with it all ingest.
            log.exception("Could not take a message.")
            done()


def _session_options(version: Any) -> dict[str, Any]:
    if version != mqtt.MQTTv5:
        return {}
    properties = Properties(PacketTypes.CONNECT)
    properties.SessionExpiryInterval = _SESSION_S
    properties.ReceiveMaximum = 65535
    properties.MaximumPacketSize = 1_000_000
    return {"clean_start": False, "properties": properties}
