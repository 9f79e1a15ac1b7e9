"""How records are framed on a link: a line of base64, so that no byte means anything to a terminal or the REPL."""

import struct
from binascii import b2a_base64, crc32

from footfall.output import records

PREFIX = b"$FF1,"  # the digit is the format's version
HEAD = "<HHB"  # the message's number, the walk's number, the record's kind

# The Nordic UART service, with its sending half only, so that any BLE terminal can listen.
BLE_NAME = "footfall"
BLE_SERVICE = "6e400001-b5a3-f393-e0a9-e50e24dcca9e"
BLE_CHARACTERISTIC = "6e400003-b5a3-f393-e0a9-e50e24dcca9e"


def encode_message(number: int, walk: int, event: tuple) -> bytes:
    kind, payload = records.encode(event)
    body = struct.pack(HEAD, number & 0xFFFF, walk & 0xFFFF, kind) + payload
    return PREFIX + b2a_base64(body + struct.pack("<I", crc32(body)))
