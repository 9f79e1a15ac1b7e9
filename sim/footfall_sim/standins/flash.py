"""A board's flash: real littlefs, set up as on MicroPython's rp2 port, on a chip that takes time and can be cut."""

import contextlib
import errno
import random
from collections.abc import Iterator
from typing import Any, NamedTuple

from littlefs import LFSConfig, LFSFilesystem, LittleFSError, lfs

from footfall_sim.standins.clock import CLOCK

BLOCK_BYTES = 4096
PICO_W_BLOCKS = 212
ERASE_S = 0.045

_PAGE_BYTES = 256
_PAGE_S = 0.0004
_FOLDER, _FILE = 0x4000, 0x8000


class Operation(NamedTuple):
    time_s: float
    address: int
    data: bytes | None  # None for an erase


class FlashChip:
    """NOR flash: programming only clears bits. It remembers every operation, so that power can be cut at any."""

    def __init__(self, image: bytes) -> None:
        self.memory = bytearray(image)
        self.history: list[Operation] = []
        self.next_erase_s = ERASE_S
        self.failing = False
        self._first_image = bytes(image)
        self._busy_s = 0.0

    def forget(self) -> None:
        """Start the history again from here."""
        self._first_image = bytes(self.memory)
        self.history.clear()

    def cut_images(self, cuts: int, seed: int) -> Iterator[tuple[float, bytes]]:
        """The time and the chip's content after each of so many power cuts, each part way through an operation."""
        chance = random.Random(seed)
        memory, done = bytearray(self._first_image), 0
        for cut in sorted(chance.choices(range(len(self.history)), k=cuts)):
            for operation in self.history[done:cut]:
                _apply(memory, operation.address, operation.data)
            done = cut
            torn = memory.copy()
            time_s, address, data = self.history[cut]
            if data is None:  # half erased, the block holds anything
                torn[address : address + BLOCK_BYTES] = chance.randbytes(BLOCK_BYTES)
            else:
                _apply(torn, address, data[: chance.randrange(len(data) + 1)])
            yield time_s, bytes(torn)

    def spend_time(self) -> None:
        """Apart from the operations, since what the clock raises could not pass through littlefs's C code."""
        busy_s, self._busy_s = self._busy_s, 0.0
        CLOCK.advance(busy_s)

    # What littlefs calls.

    def read(self, config: LFSConfig, block: int, offset: int, size: int) -> bytearray:
        start = block * BLOCK_BYTES + offset
        return self.memory[start : start + size]

    def prog(self, config: LFSConfig, block: int, offset: int, data: bytes) -> int:
        return self._operate(block * BLOCK_BYTES + offset, bytes(data), len(data) / _PAGE_BYTES * _PAGE_S)

    def erase(self, config: LFSConfig, block: int) -> int:
        duration_s, self.next_erase_s = self.next_erase_s, ERASE_S
        return self._operate(block * BLOCK_BYTES, None, duration_s)

    def sync(self, config: LFSConfig) -> int:
        return 0

    def _operate(self, address: int, data: bytes | None, duration_s: float) -> int:
        if self.failing:
            return -errno.EIO
        self._busy_s += duration_s
        self.history.append(Operation(CLOCK.now_s + self._busy_s, address, data))
        _apply(self.memory, address, data)
        return 0


def _apply(memory: bytearray, address: int, data: bytes | None) -> None:
    if data is None:
        memory[address : address + BLOCK_BYTES] = b"\xff" * BLOCK_BYTES
    else:
        span = slice(address, address + len(data))
        memory[span] = (int.from_bytes(memory[span]) & int.from_bytes(data)).to_bytes(len(data))


class Filesystem:
    """The `os` module and `open`, as MicroPython offers them. An image that does not mount raises OSError."""

    def __init__(self, image: bytes | None = None, blocks: int = PICO_W_BLOCKS) -> None:
        self.chip = FlashChip(image or b"\xff" * (blocks * BLOCK_BYTES))
        self._blocks = len(self.chip.memory) // BLOCK_BYTES
        self._fs = LFSFilesystem()
        self._open_files: list[File] = []  # littlefs keeps pointers into them
        self._config = LFSConfig(
            context=self.chip,
            block_size=BLOCK_BYTES,
            block_count=self._blocks,
            read_size=32,
            prog_size=_PAGE_BYTES,
            cache_size=4 * _PAGE_BYTES,
            lookahead_size=32,
            block_cycles=100,
        )
        if image is None:
            self.call(lfs.format, self._config)
        self.call(lfs.mount, self._config)

    def call(self, function: Any, *arguments: Any) -> Any:
        try:
            return function(self._fs, *arguments)
        except LittleFSError as error:
            raise OSError(-error.code, errno.errorcode.get(-error.code, "")) from None
        finally:
            self.chip.spend_time()

    def open(self, path: str, mode: str = "r") -> "File":
        file = File(self, self.call(lfs.file_open, path, mode.replace("b", "")), "b" not in mode)
        self._open_files = [*(other for other in self._open_files if not other.closed), file]
        return file

    def stat(self, path: str) -> tuple[int, ...]:
        found = self.call(lfs.stat, path)
        return (_FILE if found.type == found.TYPE_REG else _FOLDER, 0, 0, 0, 0, 0, found.size, 0, 0, 0)

    def ilistdir(self, path: str) -> Iterator[tuple[str, int, int, int]]:
        folder, entries = self.call(lfs.dir_open, path), []
        while found := self.call(lfs.dir_read, folder):
            if found.name not in (".", ".."):
                entries.append((found.name, _FILE if found.type == found.TYPE_REG else _FOLDER, 0, found.size))
        self.call(lfs.dir_close, folder)
        return iter(entries)

    def listdir(self, path: str) -> list[str]:
        return [entry[0] for entry in self.ilistdir(path)]

    def mkdir(self, path: str) -> None:
        self.call(lfs.mkdir, path)

    def remove(self, path: str) -> None:
        self.call(lfs.remove, path)

    rmdir = remove

    def rename(self, old: str, new: str) -> None:
        self.call(lfs.rename, old, new)

    def statvfs(self, path: str) -> tuple[int, ...]:
        free = self._blocks - self.call(lfs.fs_size)
        return (BLOCK_BYTES, BLOCK_BYTES, self._blocks, free, free, 0, 0, 0, 0, 255)

    # For looking at the board from outside.

    def contents(self, folder: str = "") -> dict[str, bytes]:
        files: dict[str, bytes] = {}
        for name, kind, _, _ in self.ilistdir(folder or "/"):
            if kind == _FOLDER:
                files |= self.contents(f"{folder}/{name}")
            else:
                with self.open(f"{folder}/{name}", "rb") as file:
                    files[f"{folder}/{name}"] = file.read()
        return files

    def put(self, path: str, data: bytes) -> None:
        for end in (at for at, character in enumerate(path) if at and character == "/"):
            with contextlib.suppress(FileExistsError):
                self.mkdir(path[:end])
        with self.open(path, "wb") as file:
            file.write(data)


class File:
    def __init__(self, filesystem: Filesystem, handle: Any, text: bool) -> None:
        self.closed = False
        self._call = filesystem.call
        self._handle = handle
        self._text = text

    def read(self, size: int | None = None) -> Any:
        data = self._call(lfs.file_read, self._handle, size or self._call(lfs.file_size, self._handle))
        return data.decode() if self._text else data

    def write(self, data: bytes) -> None:
        self._call(lfs.file_write, self._handle, bytes(data))

    def flush(self) -> None:
        self._call(lfs.file_sync, self._handle)

    def close(self) -> None:
        if not self.closed:
            self.closed = True
            self._call(lfs.file_close, self._handle)

    def __enter__(self) -> "File":
        return self

    def __exit__(self, *details: object) -> None:
        self.close()
