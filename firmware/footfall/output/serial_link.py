"""Messages over the USB serial port, without ever waiting for the listener."""

import select
import sys
from time import ticks_diff, ticks_ms

from micropython import const

_BACKLOG_MESSAGES = const(16)
_BLOCKED_MS = const(100)


class SerialLink:
    def __init__(self) -> None:
        self._backlog: list[bytes] = []
        self._sent_bytes = 0  # of the first in the backlog
        self._byte = bytearray(1)
        self._writable = select.poll()
        self._writable.register(sys.stdout, select.POLLOUT)
        self._blocked = False

    def send(self, message: bytes) -> None:
        """Queue the message, or drop it if the listener is far behind: the gap in the numbering will show."""
        if len(self._backlog) < _BACKLOG_MESSAGES and not self._blocked:
            self._backlog.append(message)

    def waiting(self) -> int:
        return len(self._backlog)

    def resume(self) -> None:
        self._blocked = False

    def pump(self) -> None:
        """Send what the port will take of one message.

        A writable port promises room for one byte only, and a write that does not fit waits 500 ms.
        """
        if not self._backlog:
            return
        message, byte = self._backlog[0], self._byte
        poll, write = self._writable.ipoll, sys.stdout.buffer.write
        started_ms = ticks_ms()
        for at in range(self._sent_bytes, len(message)):
            for _ in poll(0):
                break
            else:
                self._sent_bytes = at
                return
            byte[0] = message[at]
            write(byte)
            if ticks_diff(ticks_ms(), started_ms) > _BLOCKED_MS:
                # An ESP32 calls its port writable even when it is not. Stay quiet rather than wait a second time.
                self._blocked = True
                del self._backlog[1:]
                break
        self._backlog.pop(0)
        self._sent_bytes = 0
