"""The one table of the MQTT topics under headrace/SITE/NODE/ (docs/developer/protocol.md).

Subscriptions, size limits and both brokers' access rules derive from it. A node does not import
it, to save its heap: a test holds the node's messages against this table.
"""

from collections import namedtuple

from headrace_core.wire import MAX_BATCH_BYTES

# A node may use only its own topics. Any other logger logs in as a node does.
HOST, NODE, VIEWER = "host", "node", "viewer"

# `queued` messages wait at the broker while the host is away. Of the others, a node sends its
# log again, and the rest would be out of date.
Topic = namedtuple("Topic", ("name", "writer", "readers", "retained", "queued", "most_bytes"))

TOPICS = (
    Topic("log", NODE, (HOST,), False, False, MAX_BATCH_BYTES),
    Topic("ack", HOST, (NODE,), False, False, 256),
    Topic("live", NODE, (HOST, VIEWER), False, False, 4096),
    Topic("status", NODE, (HOST, VIEWER), True, False, 4096),
    Topic("reading", NODE, (HOST,), False, True, 4096),
)

BY_NAME = {topic.name: topic for topic in TOPICS}

# A broker disconnects a client that sends a larger packet.
MOST_PACKET_BYTES = 2 * max(topic.most_bytes for topic in TOPICS)


def read_by(role: str) -> list[Topic]:
    return [topic for topic in TOPICS if role in topic.readers]


def written_by(role: str) -> list[Topic]:
    return [topic for topic in TOPICS if topic.writer == role]


def parse(name: str) -> "tuple[str, str, Topic] | None":
    """The site, the node and the row of a full topic name. None for any other topic."""
    levels = name.split("/")
    if len(levels) != 4 or levels[0] != "headrace" or levels[3] not in BY_NAME:
        return None
    return levels[1], levels[2], BY_NAME[levels[3]]
