"""A MicroPython image for the RP2040, and the filesystem that goes with it."""

import re
import struct
from collections.abc import Mapping
from pathlib import Path, PurePosixPath
from typing import Any

from footfall_sim.emulator.errors import EmulatorError

FLASH_ADDRESS = 0x10000000
FLASH_BYTES = 16 << 20
_UF2_BLOCK = struct.Struct("<8I476sI")
_UF2_MAGIC = (0x0A324655, 0x9E5D5157)
_RP2040_FAMILY = 0xE48BFF56
# The SDK's "binary info" record for a block device, with MicroPython's tag: a name, an address and a size follow.
_BLOCK_DEVICE = re.compile(rb"\x07\x00MP(.{12})", re.DOTALL)
_SECTOR_BYTES = 4096
_GET_AN_IMAGE = "Download the .uf2 for the Pico or Pico W from micropython.org/download."


class Image:
    def __init__(self, path: Path) -> None:
        self.program = _read_uf2(path)
        self.filesystem_offset, self.filesystem_bytes = self._find_filesystem(path)

    def _find_filesystem(self, path: Path) -> tuple[int, int]:
        for record in _BLOCK_DEVICE.finditer(self.program):
            name_address, address, size = struct.unpack("<3I", record[1])
            if self.program.startswith(b"MicroPython\0", name_address - FLASH_ADDRESS):
                return address - FLASH_ADDRESS, size
        raise EmulatorError(f"{path} is not a MicroPython image. {_GET_AN_IMAGE}")

    def pack_files(self, files: Mapping[str, bytes | str]) -> bytes:
        from littlefs import LittleFSError

        flash = bytearray(b"\xff" * self.filesystem_bytes)
        filesystem = _littlefs(flash)
        filesystem.format()
        filesystem.mount()
        try:
            for name, content in files.items():
                path = PurePosixPath("/", name)
                filesystem.makedirs(str(path.parent), exist_ok=True)
                with filesystem.open(str(path), "wb") as file:
                    file.write(content.encode() if isinstance(content, str) else content)
        except LittleFSError as error:
            raise EmulatorError(f"the files do not fit in the board's {len(flash) // 1024} kB ({error}).") from error
        return bytes(flash)


def unpack_files(flash: bytes) -> dict[str, bytes]:
    """Every file, by its path without the leading slash."""
    filesystem = _littlefs(bytearray(flash))
    filesystem.mount()
    files = {}
    for folder, _, names in filesystem.walk("/"):
        for name in names:
            path = f"{folder}/{name}".lstrip("/")
            with filesystem.open(path, "rb") as file:
                files[path] = file.read()
    return files


def _littlefs(flash: bytearray) -> Any:
    from littlefs import LittleFS, UserContext

    geometry: dict[str, Any] = {"block_size": _SECTOR_BYTES, "block_count": len(flash) // _SECTOR_BYTES}
    return LittleFS(UserContext(buffer=flash), mount=False, read_size=32, prog_size=256, cache_size=1024, **geometry)


def _read_uf2(path: Path) -> bytes:
    data = path.read_bytes()
    if not data or len(data) % _UF2_BLOCK.size or struct.unpack_from("<2I", data) != _UF2_MAGIC:
        raise EmulatorError(f"{path} is not a whole UF2 file. {_GET_AN_IMAGE}")
    program = bytearray()
    for _, _, _, address, size, _, _, family, payload, _ in _UF2_BLOCK.iter_unpack(data):
        offset = address - FLASH_ADDRESS
        if family == _RP2040_FAMILY and 0 <= offset < FLASH_BYTES - size:
            program.extend(b"\xff" * (offset + size - len(program)))
            program[offset : offset + size] = payload[:size]
    if not program:
        raise EmulatorError(f"{path} is for another chip: only the RP2040 is emulated. {_GET_AN_IMAGE}")
    return bytes(program)
