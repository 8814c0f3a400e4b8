"""File helpers that are sent to a node as text, and run there without any firmware."""

import binascii
import hashlib
import os

_FOLDER = 0x4000


def digests(path: str) -> dict:
    """The SHA-256 of each file at or under a path."""
    try:
        is_folder = os.stat(path)[0] & _FOLDER
    except OSError:
        return {}
    found = {}
    if is_folder:
        for name in os.listdir(path):
            found.update(digests(path + "/" + name))
        return found
    digest = hashlib.sha256()
    with open(path, "rb") as file:
        while piece := file.read(1024):
            digest.update(piece)
    return {path: binascii.hexlify(digest.digest()).decode()}


def text_of(path: str) -> str:
    try:
        with open(path) as file:
            return file.read()
    except (OSError, UnicodeError):
        return ""


def free_bytes() -> int:
    block_bytes, _, _, free_blocks = os.statvfs(".")[:4]
    return block_bytes * free_blocks


def put(path: str, mode: str, base64: str) -> None:
    with open(path, mode) as file:
        file.write(binascii.a2b_base64(base64))
