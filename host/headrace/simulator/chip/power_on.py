"""The simulated chip's boot: puts the ESP32's modules in place, then runs what is on the flash."""

import builtins
import gc
import os
import sys
from array import array

import channel
import esp_socket
import esp_time
import virtual

import __main__

if virtual.MICROPYTHON:
    from on_micropython import prepare
else:
    from on_cpython import prepare

_HEARTBEAT_US = 10_000_000
_HOUR_US = 3_600_000_000
_WRAP_AFTER_US = 30_000_000
# What the unix port offers for each K of `-X heapsize`, and has used once it has imported asyncio.
_USABLE_BYTES_PER_KB, _ASYNCIO_BYTES = 1012, 5088
# MicroPython's table of names grows by doubling. The stand-ins have paid for the steps of 40, 80
# and 160 names, which the firmware alone would take too.
_NAME_TABLE_BYTES = 3264
_BLOCK_BYTES = 32
_fence, _heap_bytes = (), 0
_cell = array("f", [0])


def _float32(value: object) -> object:
    if type(value) is not float:
        return value
    _cell[0] = value
    return _cell[0]


def _print(*words: object) -> None:
    channel.call("console", " ".join(str(word) for word in words))


def _heartbeat() -> None:
    """Lets the bench hold the chip to its time, even when no part is being read."""
    channel.call("wait")
    virtual.call_at(virtual.now_us + _HEARTBEAT_US, _heartbeat)


def _fence_heap(heap_kb: int) -> None:
    """On the chip the stand-ins are in C, so their heap must neither count nor be on offer."""
    global _fence, _heap_bytes
    _heap_bytes = heap_kb * _USABLE_BYTES_PER_KB
    gc.collect()
    # A chain of single blocks also fills the holes that loading left.
    on_offer = _heap_bytes - _ASYNCIO_BYTES - _NAME_TABLE_BYTES
    for _ in range((gc.mem_free() - on_offer) // _BLOCK_BYTES):
        _fence = (_fence,)


def _weigh_heap() -> None:
    gc.collect()
    channel.send("heap", _heap_bytes - gc.mem_free())
    virtual.call_at(virtual.now_us + _HOUR_US, _weigh_heap)


def _run(path: str) -> None:
    if path in os.listdir():
        with open(path) as file:
            source = file.read()
        exec(source, __main__.__dict__)


def boot(replies_fd: int, requests_fd: int) -> None:
    channel.connect(replies_fd, requests_fd)
    setup = channel.call("setup")
    virtual.now_us = setup["now_us"]
    esp_time.wrap_at_us = virtual.now_us + _WRAP_AFTER_US
    esp_time.clock_offset_us = setup["clock_offset_us"]
    prepare(setup)
    sys.modules.update(time=esp_time, socket=esp_socket, select=esp_socket)
    sys.modules["machine"] = __import__("machine")
    sys.modules["machine"].cause = setup["reset_cause"]
    sys.modules["machine"].rtc_memory = bytes.fromhex(setup["rtc_memory"])
    __import__("network")  # ahead of the fence
    builtins._float32 = _float32
    if not setup["console"]:
        builtins.print = _print
    virtual.call_at(virtual.now_us + _HEARTBEAT_US, _heartbeat)
    if virtual.MICROPYTHON:
        _fence_heap(setup["heap_kb"])
        virtual.call_at(virtual.now_us + _HOUR_US, _weigh_heap)
    _run("boot.py")
    if setup["program"] is None:
        _run("main.py")
    else:
        exec(setup.pop("program"), __main__.__dict__)
    if not setup["console"]:
        channel.call("halt")
