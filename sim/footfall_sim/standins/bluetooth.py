"""The peripheral's half of the `bluetooth` module, with a listener that a test connects and stalls."""

import errno
import uuid
from collections.abc import Callable
from typing import Any

_IRQ_CENTRAL_CONNECT, _IRQ_CENTRAL_DISCONNECT = 1, 2
_NOTIFICATION_BYTES = 20
_ADVERTISEMENT_BYTES = 31
_CONNECTION = 64


def little_endian_uuid(text: str) -> bytes:
    """What `bluetooth.UUID` gives as a buffer."""
    return uuid.UUID(text).bytes[::-1]


class Radio:
    """A `bluetooth.BLE`."""

    def __init__(self) -> None:
        self.on = False
        self.advertisement: bytes | None = None
        self.characteristics: list[tuple[bytes, int]] = []
        self.packets: list[bytes] = []  # as the listener received them
        self.stalled = False
        self._connected = False
        self._handler: Callable[[int, tuple], None] = lambda event, data: None

    def connect(self) -> None:
        if not self.advertisement:
            raise ConnectionError("the board is not advertising")
        self._connected, self.advertisement = True, None
        self._handler(_IRQ_CENTRAL_CONNECT, (_CONNECTION, 0, bytes(6)))

    def disconnect(self) -> None:
        self._connected = False
        self._handler(_IRQ_CENTRAL_DISCONNECT, (_CONNECTION, 0, bytes(6)))

    # What the firmware calls.

    def active(self, on: bool) -> None:
        self.on = on

    def irq(self, handler: Callable[[int, tuple], None]) -> None:
        self._handler = handler

    def gatts_register_services(self, services: Any) -> tuple[tuple[int, ...], ...]:
        self.characteristics = [each for _, characteristics in services for each in characteristics]
        return tuple(tuple(range(1, len(characteristics) + 1)) for _, characteristics in services)

    def gap_advertise(self, interval_us: int, adv_data: bytes, resp_data: bytes = b"") -> None:
        if max(len(adv_data), len(resp_data)) > _ADVERTISEMENT_BYTES:
            raise OSError(errno.EINVAL, "EINVAL")
        self.advertisement = adv_data + resp_data

    def gatts_notify(self, connection: int, handle: int, data: bytes) -> None:
        if not self._connected or connection != _CONNECTION:
            raise OSError(errno.ENOTCONN, "ENOTCONN")
        if self.stalled:
            raise OSError(errno.ENOMEM, "ENOMEM")
        self.packets.append(bytes(data[:_NOTIFICATION_BYTES]))  # the stack cuts it short, silently
