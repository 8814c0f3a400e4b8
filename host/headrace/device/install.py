"""Put the firmware and its settings on a node, so that a pulled cable always leaves one that boots.

The files that differ go over as one pack, as a full flash has no room for them twice. Once that
is verified, one rename makes boot.py the script that unpacks it.
"""

import base64
import hashlib
import logging
from dataclasses import dataclass
from typing import Any

from headrace.device import installed_firmware
from headrace.device.console import Console
from headrace.device.unpack import PACK
from headrace.errors import HeadraceError, InputError
from headrace.provision.firmware import firmware_files
from headrace.provision.settings import node_settings
from headrace.site import Site
from headrace_core import __version__

log = logging.getLogger(__name__)

OLDEST_MICROPYTHON = (1, 26)
_BYTECODE_VERSION = 6
# The node's heap may have no larger gap.
_PIECE_BYTES = 1024
_BLOCK_BYTES = 4096
_SPARE_BLOCKS = 12
_NEW_BOOT = "boot.new"


@dataclass(frozen=True)
class Package:
    """What a node is to hold: contents by path."""

    site: str
    node: str
    files: dict[str, bytes]


@dataclass(frozen=True)
class Installed:
    site: str
    node: str
    port: str
    version: str
    files: int
    copied: int


def package(site: Site, name: str | None) -> Package:
    """Check and compile all that can be, before the node is touched."""
    if not site.nodes:
        raise site.lacks("[nodes.NAME]", "to say what is wired to the node")
    if name is None and len(site.nodes) > 1:
        raise InputError(f"{site.path} has several nodes: {', '.join(site.nodes)}. Give --node.")
    name = name or next(iter(site.nodes))
    if name in site.nodes and not site.nodes[name].sensors:
        raise site.lacks(f"nodes.{name}.sensors", "for the node to have something to log")
    settings = node_settings(site, name, secrets=True)
    return Package(site.id, name, firmware_files(settings))


def install(console: Console, new: Package, rename: bool = False) -> Installed:
    _check_interpreter(console)
    old = installed_firmware.installed_settings(console)
    if old and not rename:
        _check_identity(console, old, new)
    wanted = {f"{installed_firmware.FOLDER}/{path}": data for path, data in new.files.items()}
    wanted["main.py"] = wanted.pop(f"{installed_firmware.FOLDER}/main.py")
    wanted["boot.py"] = installed_firmware.BOOT_SCRIPT.encode()
    held = _digests(console, installed_firmware.FOLDER, "main.py")
    lacking = {path: data for path, data in wanted.items() if held.get(path) != _digest(data)}
    _check_room(console, lacking, held)
    log.info(f"Copying {len(lacking)} files to {console.port}. Keep the cable in.")
    _send(console, lacking, stale=sorted(held.keys() - wanted.keys()))
    console.run(f"os.rename({_NEW_BOOT!r}, 'boot.py')")
    installed_firmware.finish_unpacking(console)
    if not _holds(console, wanted, installed_firmware.FOLDER, "main.py", "boot.py"):
        raise HeadraceError(
            f"The flash on {console.port} did not keep what was written. Install again, and "
            "replace the board if this recurs."
        )
    installed_firmware.start_firmware(console)
    installed_firmware.set_clocks(console)
    return Installed(new.site, new.node, console.port, __version__, len(wanted), len(lacking))


def _check_interpreter(console: Console) -> None:
    version, bytecode = console.value(
        "[sys.implementation.version[:2], getattr(sys.implementation, '_mpy', 0) & 255]"
    )
    if tuple(version) < OLDEST_MICROPYTHON or bytecode != _BYTECODE_VERSION:
        raise HeadraceError(
            "The node has MicroPython {}.{}, but needs {}.{} or a later one that runs version {} "
            "bytecode. Run `headrace node flash`.".format(
                *version, *OLDEST_MICROPYTHON, _BYTECODE_VERSION
            )
        )


def _check_identity(console: Console, old: dict[str, Any], new: Package) -> None:
    if (old["site"], old["node"]) != (new.site, new.node):
        raise InputError(
            f"The node on {console.port} is {old['site']}/{old['node']}, and its log would pass to "
            f"{new.site}/{new.node}. If that is right, give --rename. To move the board to "
            "another site, `pull` its log, then `flash --erase` it."
        )


def _check_room(console: Console, lacking: dict[str, bytes], held: dict[str, str]) -> None:
    """For the pack and for each file that is new. One that is replaced gives its room back."""
    console.run(f"open({PACK!r}, 'wb').close()")
    sizes = [len(data) for path, data in lacking.items() if path not in held]
    sizes.append(sum(map(len, lacking.values())))
    blocks = _SPARE_BLOCKS + sum(size // _BLOCK_BYTES + 1 for size in sizes)
    if console.value("free_bytes()", seconds=20) < blocks * _BLOCK_BYTES:
        raise HeadraceError(
            f"The flash on {console.port} is too full, so the node keeps what it had. `pull` its "
            "log, then `flash --erase` it."
        )


def _send(console: Console, files: dict[str, bytes], stale: list[str]) -> None:
    sizes = [(path, len(data)) for path, data in files.items()]
    script = f"{installed_firmware.source_of('unpack.py')}\nunpack({stale!r}, {sizes!r})\n"
    sent = {
        PACK: b"".join(files.values()),
        _NEW_BOOT: (script + installed_firmware.BOOT_SCRIPT).encode(),
    }
    for path, data in sent.items():
        _write(console, path, data)
    if not _holds(console, sent, *sent):
        raise HeadraceError(
            f"The copy on {console.port} differs from what was sent, so the node keeps what it "
            "had. Try again with a shorter cable."
        )


def _holds(console: Console, files: dict[str, bytes], *places: str) -> bool:
    """Whether these places hold just these files."""
    return _digests(console, *places) == {path: _digest(data) for path, data in files.items()}


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _digests(console: Console, *places: str) -> dict[str, str]:
    found: dict[str, str] = {}
    for place in places:
        found |= console.value(f"digests({place!r})", seconds=20)
    return found


def _write(console: Console, path: str, data: bytes) -> None:
    for start in range(0, len(data), _PIECE_BYTES):
        piece = base64.b64encode(data[start : start + _PIECE_BYTES]).decode()
        console.value(f"put({path!r}, {'ab' if start else 'wb'!r}, {piece!r})")
