from headrace.service.ingest import write_queue
from headrace.service.ingest.routing import RateLimit
from headrace.service.ingest.write_queue import Message, WriteQueue

MESSAGE = Message("reading", b"x" * 600, 0, print)


def test_a_quiet_node_is_in_the_first_round_behind_a_flood():
    waiting = WriteQueue()
    for _ in range(10_000):
        waiting.put("a", "noisy", MESSAGE)
    waiting.put("b", "quiet", MESSAGE)
    turns = waiting.next_round(0)
    assert [(turn.node, len(turn.messages)) for turn in turns] == [("noisy", 256), ("quiet", 1)]


def test_a_flood_fills_only_its_own_room(monkeypatch):
    monkeypatch.setattr(write_queue, "MOST_WAITING_BYTES_OF_NODE", 3 * MESSAGE.size)
    waiting = WriteQueue()
    taken = [waiting.put("a", node, MESSAGE) for node in ["noisy"] * 4 + ["quiet"]]
    assert taken == [True, True, True, False, True]


def test_a_rate_limit_passes_a_burst_and_then_its_rate():
    limit = RateLimit(per_s=2, burst=5)
    assert sum(limit.allows(0) for _ in range(9)) == 5
    assert sum(limit.allows(1) for _ in range(9)) == 2
    assert sum(limit.allows(1000) for _ in range(9)) == 5
