"""The emulated board. Its time moves only inside `run`, so a run is repeatable whatever else the computer is doing."""

import json
import os
import subprocess
from base64 import b64decode, b64encode
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple, Self

from footfall_sim.chips import Chip
from footfall_sim.emulator import installation
from footfall_sim.emulator.errors import EmulatorError, ScriptError
from footfall_sim.emulator.image import Image, unpack_files
from footfall_sim.emulator.wiring import Wiring

NODE_SCRIPTS = Path(__file__).parent / "node"

# Typical for the Pico's W25Q16JV. An erase takes 0.4 s at worst.
SECTOR_ERASE_S = 0.045
PAGE_PROGRAM_S = 0.0004

_WAIT_STEP_S = 0.02
_RAW_REPL_PROMPT = b"raw REPL; CTRL-B to exit\r\n>"

Files = Mapping[str, bytes | str]


class TimeSpent(NamedTuple):
    """Emulated seconds since power-up, by use. They add up to the board's clock."""

    compute: float = 0.0  # with flash cache misses
    bus: float = 0.0
    flash: float = 0.0  # erasing and programming
    asleep: float = 0.0

    def since(self, earlier: "TimeSpent") -> "TimeSpent":
        return TimeSpent(*(now - then for now, then in zip(self, earlier, strict=True)))


class EmulatedBoard:
    """A Pico that has just been powered up with `files` on its filesystem and `chip` on pins `sda` and `scl`."""

    def __init__(
        self,
        image: Path,
        files: Files | None = None,
        chip: Chip | None = None,
        *,
        sda: int = 4,
        scl: int = 5,
        sector_erase_s: float = SECTOR_ERASE_S,
    ) -> None:
        self.image = Image(image)
        self.wiring = Wiring(chip, sda, scl)
        self.now_s = 0.0
        self.spent = TimeSpent()
        self.min_free_heap_bytes: int | None = None
        self.resets_s: list[float] = []  # by the watchdog or machine.reset()
        self._input = bytearray()
        self._output = bytearray()
        node, rom = installation.find_program("node"), installation.boot_rom()
        regions = [(0, self.image.program), (self.image.filesystem_offset, self.image.pack_files(files or {}))]
        self._node = subprocess.Popen(
            [node, str(NODE_SCRIPTS / "main.mjs")],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env={**os.environ, "NODE_PATH": str(installation.node_modules(installation.RP2040JS))},
        )
        try:
            self._serve_until_done()
            encoded = [(offset, _to_text(data)) for offset, data in regions]
            self._command("start", _to_text(rom), encoded, sector_erase_s * 1e9, PAGE_PROGRAM_S * 1e9)
        except BaseException:
            self.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._node.kill()
        with suppress(OSError, ValueError):
            self._node.communicate()

    def run(self, seconds: float) -> None:
        typed, self._input = self._input, bytearray()
        now_ns, spent_ns, self.min_free_heap_bytes, output = self._command(
            "run", round((self.now_s + seconds) * 1e9), _to_text(typed)
        )
        self.now_s = now_ns / 1e9
        self.spent = TimeSpent(**{use: nanoseconds / 1e9 for use, nanoseconds in spent_ns.items()})
        self._output += b64decode(output)

    def write(self, data: bytes) -> None:
        """Type on the USB serial port."""
        self._input += data

    def read(self) -> bytes:
        """What has come from the USB serial port since the last call."""
        output, self._output = bytes(self._output), bytearray()
        return output

    def read_until(self, marker: bytes, timeout_s: float = 60.0) -> bytes:
        """Run until `marker` is printed, and return what came before it. The time-out is in emulated time."""
        deadline_s = self.now_s + timeout_s
        while marker not in self._output:
            if self.now_s > deadline_s:
                raise EmulatorError(
                    f"the board did not print {marker!r} in {timeout_s:g} s, but {self.read()[-2000:]!r}"
                )
            self.run(_WAIT_STEP_S)
        before, _, self._output = self._output.partition(marker)
        return bytes(before)

    def execute(self, script: str, timeout_s: float = 600.0) -> str:
        """Interrupt whatever is running, run `script`, and return what it printed. Globals last between calls."""
        self.write(b"\r\x03")
        self.read_until(b">>> ")
        self.write(b"\r\x01")
        self.read_until(_RAW_REPL_PROMPT)
        self.write(script.encode() + b"\n\x04")
        self.read_until(b"OK")
        printed = self.read_until(b"\x04", timeout_s).decode(errors="replace").replace("\r\n", "\n")
        traceback = self.read_until(b"\x04>").decode(errors="replace").replace("\r\n", "\n")
        self.write(b"\x02")
        self.read_until(b">>> ")
        if traceback:
            raise ScriptError(printed + traceback)
        return printed

    def power_cycle(self) -> None:
        self._command("power_cycle")
        self.wiring.bus.plug_in()

    def read_files(self) -> dict[str, bytes]:
        """The filesystem as a power cut now would leave it."""
        flash = self._command("read_flash", self.image.filesystem_offset, self.image.filesystem_bytes)
        return unpack_files(b64decode(flash))

    def _command(self, *command: object) -> Any:
        self._send(command)
        return self._serve_until_done()

    def _send(self, value: object) -> None:
        assert self._node.stdin
        with suppress(BrokenPipeError):  # reading next says why
            self._node.stdin.write(json.dumps(value).encode() + b"\n")
            self._node.stdin.flush()

    def _serve_until_done(self) -> Any:
        assert self._node.stdout and self._node.stderr
        for line in self._node.stdout:
            kind, *details = json.loads(line)
            if kind == "done":
                return details[0]
            if kind == "failed":
                raise EmulatorError(f"the emulator stopped: {details[0]}. Try an image for the Pico or Pico W.")
            if kind == "was_reset":
                self.resets_s.append(details[0] / 1e9)
            elif (answer := getattr(self.wiring, kind)(*details)) is not None:
                self._send(answer)
        said = self._node.stderr.read().decode(errors="replace").strip()
        raise EmulatorError(
            f"Node stopped. It must be version 18 or later; if it is, delete {installation.cache_folder()}.\n{said}"
        )


def run_script(image: Path, script: str, files: Files | None = None, chip: Chip | None = None) -> str:
    """Run `script` on a fresh board that holds `files`, and return what it printed."""
    with EmulatedBoard(image, files, chip) as board:
        return board.execute(script)


def _to_text(data: bytes | bytearray) -> str:
    return b64encode(data).decode()
