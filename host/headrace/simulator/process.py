"""Start the simulated chip's process, and exchange calls with it."""

import ast
import fnmatch
import json
import logging
import os
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path
from typing import Any, Literal

from headrace.provision.bytecode import compiled
from headrace.provision.firmware import SETTINGS_FILE, firmware_sources

log = logging.getLogger(__name__)

Runtime = Literal["micropython", "cpython"]

# For the chip's stand-ins. They fence off what they leave of it.
_STAND_INS_KB = 40
_CHIP_CODE = Path(__file__).parent / "chip"
_ARITHMETIC = (ast.Add, ast.Sub, ast.Mult, ast.Div, ast.Pow)


def best_runtime() -> Runtime:
    return "micropython" if find_spec("micropython_unix") else "cpython"


def warn_without_micropython() -> None:
    if best_runtime() == "cpython":
        log.warning("MicroPython has no package for this computer: the firmware runs on CPython.")


def stage_chip(stage: Path, runtime: Runtime) -> None:
    sources = {path.name: path.read_text(encoding="utf-8") for path in _CHIP_CODE.glob("*.py")}
    if runtime == "micropython":
        del sources["on_cpython.py"]
    _write(stage / "chip", sources, runtime)


def stage_firmware(stage: Path, settings: dict[str, Any], runtime: Runtime, float32: bool) -> None:
    sources = firmware_sources()
    if float32:
        for name in fnmatch.filter(sources, "*.py"):
            sources[name] = ast.unparse(_Float32().visit(ast.parse(sources[name])))
    _write(stage / "firmware", sources, runtime)
    (stage / "firmware" / SETTINGS_FILE).write_text(json.dumps(settings))


def _write(folder: Path, sources: dict[str, str], runtime: Runtime) -> None:
    as_text = {name: source.encode() for name, source in sources.items()}
    files = compiled(sources) if runtime == "micropython" else as_text
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)


class _Float32(ast.NodeTransformer):
    """Rounds the result of all arithmetic to the chip's single precision."""

    def visit_BinOp(self, node: ast.BinOp) -> ast.expr:
        self.generic_visit(node)
        rounded = ast.Call(ast.Name("_float32"), [node], [])
        return rounded if isinstance(node.op, _ARITHMETIC) else node

    def visit_AugAssign(self, node: ast.AugAssign) -> list[ast.stmt]:
        self.generic_visit(node)
        target = ast.unparse(node.target)
        return [node, *ast.parse(f"{target} = _float32({target})").body]


class ChipProcess:
    """With a `console`, the far end of a pty, MicroPython's REPL follows the boot there."""

    def __init__(self, stage: Path, runtime: Runtime, console: int | None, heap_kb: int) -> None:
        self._heap_kb = heap_kb + _STAND_INS_KB
        self._errors = stage / "errors.txt"
        start = f"import sys; sys.path.insert(0, {str(stage / 'chip')!r}); import power_on; "
        with self._errors.open("wb") as errors:
            if runtime == "micropython":
                self._start_micropython(start, errors.fileno(), console)
            else:
                self._start_cpython(start, errors.fileno())

    def receive(self) -> list[list[Any]]:
        """The next calls, each a name, a time and arguments; none once the process has ended."""
        line = self._requests.readline()
        if line[:1].isdigit():
            attached, calls = self._requests.read(int(line)), self.receive()
            for call in calls[-1:]:
                call[2].append(attached)
            return calls
        return json.loads(line) if line.endswith(b"\n") else []

    def reply(self, failure: int | str | None, result: Any) -> None:
        text = json.dumps([failure, result]).encode()
        try:
            os.write(self._replies.fileno(), b"%6d%s" % (len(text), text))
        except OSError:
            return  # It has ended, as the next `receive` will show.

    def error_output(self) -> str:
        return self._errors.read_text(errors="replace")[-2000:]

    def kill(self) -> None:
        self._process.kill()
        self._process.wait()
        self._requests.close()
        self._replies.close()

    def _start_micropython(self, start: str, errors: int, console: int | None) -> None:
        # Its standard streams are the console, so the line gets pipes of its own.
        (replies_in, replies_out), (requests_in, requests_out) = os.pipe(), os.pipe()
        program = find_spec("micropython_unix")
        assert program and program.origin
        self._process = subprocess.Popen(
            [sys.executable, "-S", program.origin, "-X", f"heapsize={self._heap_kb}K"]
            + ([] if console is None else ["-i"])
            + ["-c", f"{start}power_on.boot({replies_in}, {requests_out})"],
            stdin=subprocess.DEVNULL if console is None else console,
            stdout=errors if console is None else console,
            stderr=errors if console is None else console,
            pass_fds=(replies_in, requests_out),
            start_new_session=True,  # out of reach of a Ctrl-C that is meant for the command
            preexec_fn=None if console is None else _take_the_terminal,
        )
        os.close(replies_in)
        os.close(requests_out)
        self._requests: Any = os.fdopen(requests_in, "rb")
        self._replies: Any = os.fdopen(replies_out, "wb")

    def _start_cpython(self, start: str, errors: int) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-S", "-c", f"{start}power_on.boot(0, 1)"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=errors,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self._requests, self._replies = self._process.stdout, self._process.stdin


def _take_the_terminal() -> None:
    """So that a Ctrl-C on the console interrupts the firmware."""
    import fcntl
    import termios

    fcntl.ioctl(0, termios.TIOCSCTTY, 0)
