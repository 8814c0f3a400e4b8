"""The usual home-made logger: one JSON message a reading, and a durable SQLite commit.

It commits each reading, or else batches, after which it acknowledges their messages. It is given
SQLite's quickest durable mode, which is also Headrace's.
"""

import json
import sqlite3
import sys

import paho.mqtt.client as mqtt
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties

path, port, batch, *names = sys.argv[1:]
db = sqlite3.connect(path)
db.execute("PRAGMA journal_mode = WAL")
db.execute("PRAGMA synchronous = FULL")
db.execute(f"CREATE TABLE readings (topic, time, {', '.join(names)})")
INSERT = f"INSERT INTO readings VALUES (?, ?{', ?' * len(names)})"
uncommitted: list[int] = []


def on_message(client: mqtt.Client, _: object, message: mqtt.MQTTMessage) -> None:
    reading = json.loads(message.payload)
    db.execute(INSERT, [message.topic, reading["time"], *map(reading.get, names)])
    uncommitted.append(message.mid)
    if len(uncommitted) == int(batch):
        db.commit()
        for mid in uncommitted:
            client.ack(mid, 1)
        uncommitted.clear()


# As Headrace does, it lets the broker send ahead of the acknowledgements.
properties = Properties(PacketTypes.CONNECT)
properties.ReceiveMaximum = 65535
client = mqtt.Client(mqtt.CallbackAPIVersion.VERSION2, protocol=mqtt.MQTTv5, manual_ack=True)
client.on_connect = lambda *_: client.subscribe("headrace/+/+/reading", 1)
client.on_subscribe = lambda *_: print("ready", flush=True)
client.on_message = on_message
client.connect("127.0.0.1", int(port), properties=properties)
client.loop_forever()
