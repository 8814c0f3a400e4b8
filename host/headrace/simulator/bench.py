"""Run one node's firmware in a process, with simulated sensors, flash and network."""

import os
from collections import Counter, deque
from collections.abc import Callable
from pathlib import Path
from typing import Any, Self

from headrace.errors import HeadraceError
from headrace.simulator import process
from headrace.simulator.console import Console
from headrace.simulator.network import Network
from headrace.simulator.parts import Board
from headrace.simulator.parts.panel import PanelParts
from headrace.simulator.plant.stepped import SimulatedPlant

FLASH_BYTES = 2 * 1024 * 1024
_POWER_ON = 1
_BOOT_US = 500_000


class Bench:
    """Time starts at the plant's, and passes only in `run`.

    `settings` are the node's. They and the firmware go onto the flash at the first boot, unless
    `install` is cleared. `float32` rewrites the firmware to round as the chip's arithmetic does.
    """

    def __init__(
        self,
        settings: dict[str, Any],
        plant: SimulatedPlant,
        folder: Path,
        *,
        runtime: process.Runtime | None = None,
        flash_bytes: int = FLASH_BYTES,
        float32: bool = False,
        heap_kb: int = 160,
        seed: int = 0,
    ) -> None:
        self.heap_kb = heap_kb
        self.settings: dict[str, Any] = settings | {"made_at": int(plant.time_s)}
        self.plant = plant
        self.runtime = runtime or process.best_runtime()
        self.board = Board(settings["sensors"], seed)
        self.board.state, self.board.time_s = plant.state, plant.time_s
        self.panel = PanelParts(self.board, settings["panel"]) if settings["panel"] else None
        link = settings["link"]
        self.network = Network((link["host"], link["port"]) if link else None, lambda: self.time_s)
        self.console = Console()
        self.install = True
        self.resets: list[int] = []
        self.erases: Counter[int] = Counter()
        self.heap_bytes: list[int] = []

        self._stage, self._flash = folder.resolve() / "stage", folder.resolve() / "flash"
        self._flash_bytes, self._float32, self._seed = flash_bytes, float32, seed
        self._start_s = plant.time_s
        self._now_us = 0
        self._step_us = self._next_step_us = settings["sample_s"] * 1_000_000
        self._chip: process.ChipProcess | None = None
        self._terminal: int | None = None
        self._pending: deque[list[Any]] = deque()
        self._setup: dict[str, Any] = {}
        self._interrupting = False
        self._calls: dict[str, Callable[..., Any]] = {
            **self.board.calls,
            **self.network.calls,
            "wait": lambda: None,
            "setup": lambda: self._setup,
            "console": self.console.hear,
            "erased": lambda block: self.erases.update([block]),
            "heap": self.heap_bytes.append,
            "keep_rtc": self._keep_rtc,
            "reset": self._reset,
            "power_fails": self.power_off,
            "halt": self.power_off,
        }
        folder.mkdir(parents=True, exist_ok=True)
        process.stage_chip(self._stage, self.runtime)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.power_off()

    @property
    def time_s(self) -> float:
        """The true Unix time."""
        return self._start_s + self._now_us / 1e6

    @property
    def is_on(self) -> bool:
        return self._chip is not None

    def boot(
        self, program: str | None = None, *, console: int | None = None, cut_at: int = 0
    ) -> None:
        """Power on, and run main.py or else `program`; the chip is off again once that ends.

        With a `console`, the far end of a pty, the REPL follows instead, until the interpreter
        exits. The power fails during the `cut_at`-th write to flash.
        """
        self.power_off()
        self._terminal = console
        self._keep_rtc(-self._now_us, "")
        self._start(_POWER_ON, program, cut_at)

    def power_off(self) -> None:
        if self._chip:
            self._chip.kill()
        self._chip = None
        self._pending.clear()
        self.network.wifi_off()

    def interrupt(self) -> None:
        """Ctrl-C, at the chip's next call."""
        self._interrupting = True

    def run(self, seconds: float) -> None:
        """Let time pass, whether the chip is on or off."""
        until_us = self._now_us + round(seconds * 1e6)
        self._serve(until_us)
        self._advance(until_us)

    def run_until_off(self, longest_s: float = 3600) -> None:
        self._serve(self._now_us + round(longest_s * 1e6))

    def _serve(self, until_us: int) -> None:
        """Answer the chip, and leave it waiting at its first call that lies beyond."""
        pending = self._pending
        while chip := self._chip:
            if not pending:
                pending.extend(chip.receive())
                if not pending:
                    return self._ended(chip)
            if pending[0][1] > until_us:
                return None
            name, time_us, arguments = pending.popleft()
            if time_us > self._now_us:
                self._advance(time_us)
            failure, result = self._answer(name, arguments)
            if not pending and chip is self._chip:
                chip.reply(failure, result)
        return None

    def _answer(self, name: str, arguments: list[Any]) -> tuple[int | str | None, Any]:
        if self._interrupting and not self._pending:
            self._interrupting = False
            return "interrupt", None
        try:
            return None, self._calls[name](*arguments)
        except OSError as error:
            return error.errno or 5, None

    def _advance(self, until_us: int) -> None:
        plant, board = self.plant, self.board
        while self._now_us < until_us:
            reached_us = min(until_us, self._next_step_us)
            board.advance(plant.state, (reached_us - self._now_us) / 1e6)
            self._now_us = reached_us
            if reached_us == self._next_step_us:
                self._next_step_us += self._step_us
                plant.step(self._step_us / 1e6)
                board.state = plant.state

    def _start(self, reset_cause: int, program: str | None, cut_at: int) -> None:
        blank = not self._flash.exists()
        if blank and self.runtime == "micropython":
            self._flash.write_bytes(b"\xff" * self._flash_bytes)
        elif blank:
            self._flash.mkdir()
        if self.install:
            process.stage_firmware(self._stage, self.settings, self.runtime, self._float32)
        self._seed += 1
        self._setup |= {
            "now_us": self._now_us,
            "stage": os.fspath(self._stage),
            "flash": os.fspath(self._flash),
            "flash_bytes": self._flash_bytes,
            "blank": blank,
            "install": self.install,
            "reset_cause": reset_cause,
            "program": program,
            "console": self._terminal is not None,
            "cut_at": cut_at,
            "seed": self._seed,
            "heap_kb": self.heap_kb,
        }
        self.install = False
        self._chip = process.ChipProcess(self._stage, self.runtime, self._terminal, self.heap_kb)

    def _keep_rtc(self, offset_us: int, memory_hex: str) -> None:
        self._setup |= {"clock_offset_us": offset_us, "rtc_memory": memory_hex}

    def _reset(self, cause: int) -> None:
        self.power_off()
        self.resets.append(cause)
        self._advance(self._now_us + _BOOT_US)
        self._start(cause, None, 0)

    def _ended(self, chip: process.ChipProcess) -> None:
        self.power_off()
        if self._terminal is None:
            raise HeadraceError(f"The simulated chip stopped:\n{chip.error_output()}")
