"""NOR flash in a file outside the heap, whose power can fail in the middle of a write."""

import random

from channel import call, send

_BLOCK_BYTES = 4096
_ERASED = b"\xff" * 512
_COUNT, _SIZE, _ERASE = 4, 5, 6


class Flash:
    """The power fails during the `cut_at`-th write or erase, counted from 1; never if that is 0."""

    def __init__(self, path: str, cut_at: int, seed: int) -> None:
        self._image = open(path, "r+b")  # noqa: SIM115
        self._blocks = self._image.seek(0, 2) // _BLOCK_BYTES
        self._until_cut = cut_at
        random.seed(seed)

    def readblocks(self, block: int, buffer: bytearray, offset: int = 0) -> None:
        self._image.seek(block * _BLOCK_BYTES + offset)
        self._image.readinto(buffer)

    def writeblocks(self, block: int, data: bytes, offset: int = 0) -> None:
        self._image.seek(block * _BLOCK_BYTES + offset)
        self._until_cut -= 1
        if not self._until_cut:
            # Some bytes are written, and the next few have only some of their bits.
            done = random.randrange(len(data) + 1)
            torn = bytes(byte | random.getrandbits(8) for byte in data[done : done + 8])
            self._cut(bytes(data[:done]) + torn)
        self._image.write(data)

    def ioctl(self, request: int, block: int) -> int:
        if request == _ERASE:
            send("erased", block)
            self._image.seek(block * _BLOCK_BYTES)
            self._until_cut -= 1
            for _ in range(8 if self._until_cut else random.randrange(8)):
                self._image.write(_ERASED)
            if not self._until_cut:
                self._cut(bytes(random.getrandbits(8) for _ in range(64)))
        return self._blocks if request == _COUNT else _BLOCK_BYTES if request == _SIZE else 0

    def _cut(self, last_bytes: bytes) -> None:
        self._image.write(last_bytes)
        call("power_fails")
