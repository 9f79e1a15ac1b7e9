"""Messages out of a serial or BLE byte stream, however it is cut up and whatever else it carries."""

import binascii
import re
import struct
import zlib
from typing import Any, NamedTuple

from footfall.output.messages import HEAD, PREFIX
from footfall_host.errors import FootfallError
from footfall_host.logs.records import decode_record

_HEAD = struct.Struct(HEAD)
_LINE = re.compile(rb"(\$FF\d,)([A-Za-z0-9+/=]*)[\r\n]")
_LONGEST_LINE = 400
_NUMBERS = 1 << 16


class Message(NamedTuple):
    number: int
    walk: int
    event: Any  # Stride, Turn, Span or Notice; or Start, Status or End from footfall.output.records


class MessageDecoder:
    """Feed it bytes as they come. `lost` counts gaps in the numbering, and `damaged` lines that failed their check."""

    def __init__(self) -> None:
        self.lost = 0
        self.damaged = 0
        self._unread = b""
        self._last: tuple[int, int] | None = None

    def feed(self, data: bytes | bytearray) -> list[Message]:
        text = self._unread + data
        messages, end = [], 0
        for line in _LINE.finditer(text):
            end = line.end()
            if message := self._decode(line[1], line[2]):
                messages.append(message)
        self._unread = text[end:][-_LONGEST_LINE:]
        return messages

    def _decode(self, prefix: bytes, encoded: bytes) -> Message | None:
        try:
            data = binascii.a2b_base64(encoded)
        except binascii.Error:
            data = b""
        body = data[:-4]
        if len(body) < _HEAD.size or zlib.crc32(body) != int.from_bytes(data[-4:], "little"):
            self.damaged += 1
            return None
        if prefix != PREFIX:
            # The prefix is outside the checksum, so once version 1 has been heard, another digit is damage.
            if self._last is None:
                raise FootfallError("The board sends a newer kind of message. Update footfall, or flash it again.")
            self.damaged += 1
            return None
        number, walk, kind = _HEAD.unpack_from(body)
        self._count_lost(number, walk)
        event = decode_record(kind, body[_HEAD.size :])
        return None if event is None else Message(number, walk, event)

    def _count_lost(self, number: int, walk: int) -> None:
        if self._last is not None and self._last[1] == walk:
            missing = (number - self._last[0] - 1) % _NUMBERS
            if missing < _NUMBERS // 2:  # a step backward is a restart
                self.lost += missing
        self._last = (number, walk)
