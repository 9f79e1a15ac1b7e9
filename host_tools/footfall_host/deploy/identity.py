"""What a connected board is, and what is on it."""

from dataclasses import dataclass
from typing import Any

from footfall.board import stored
from footfall_host.deploy.connection import Connection

ULAB_IMAGES = "https://github.com/v923z/micropython-builder/releases"

# The values of sys.implementation._mpy's architecture field, as mpy-cross names them.
_ARCHITECTURES = {
    4: "armv6m",
    5: "armv7m",
    6: "armv7em",
    7: "armv7emsp",
    8: "armv7emdp",
    9: "xtensa",
    10: "xtensawin",
    11: "rv32imc",
}

_FIND_MODULES = """
import sys
try:
    from ulab import __version__ as _ulab
except ImportError:
    _ulab = None
try:
    import bluetooth
    _ble = True
except ImportError:
    _ble = False
"""


@dataclass(frozen=True)
class Identity:
    machine: str
    platform: str
    release: str
    mpy_version: tuple[int, int]
    architecture: str | None  # None if this MicroPython cannot load machine code
    ulab: str | None
    has_ble: bool

    def about_ulab(self) -> str:
        if self.ulab:
            return f"ulab {self.ulab} is in this image, and the filter will use it."
        return f"ulab is not in this image. footfall runs without it; images that have it are at {ULAB_IMAGES}"


def identify(connection: Connection) -> Identity:
    machine, platform, release, mpy, ulab, ble = connection.evaluate(
        '(os.uname().machine, sys.platform, os.uname().release, getattr(sys.implementation, "_mpy", 0), _ulab, _ble)',
        after=_FIND_MODULES,
    )
    return Identity(
        machine, platform, release, (mpy & 0xFF, mpy >> 8 & 3), _ARCHITECTURES.get(mpy >> 10 & 15), ulab, ble
    )


def read_settings(connection: Connection) -> dict[str, Any] | None:
    """None if the board has none. Raises ValueError if they are corrupt."""
    data = connection.read(stored.SETTINGS_PATH)
    return None if data is None else stored.decode_settings(data)
