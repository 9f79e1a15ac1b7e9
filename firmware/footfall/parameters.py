"""The parameter file: named tables of numbers, versioned and checksummed.

    "FFPM", version (u16), table count (u16)
    for each table: name length (u8), name, type ("h", "i" or "f"), value count (u16), values
    CRC-32 of all the above (u32)

Everything is little-endian.
"""

import struct
from array import array
from binascii import crc32

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    Parameters = dict[str, array]
else:
    Parameters = dict

FORMAT_VERSION = const(1)
DEFAULT_PATH = __file__[: __file__.rfind("parameters.")] + "default.params"

_MAGIC = b"FFPM"
_VALUE_BYTES = {"h": 2, "i": 4, "f": 4}


class ParameterError(ValueError):
    """The bytes are not a sound parameter file. The message says why."""


def encode(parameters: Parameters) -> bytes:
    """Host only: MicroPython's arrays do not tell their type."""
    data = _MAGIC + struct.pack("<HH", FORMAT_VERSION, len(parameters))
    for name in sorted(parameters):
        table = parameters[name]
        data += bytes([len(name)]) + name.encode() + table.typecode.encode()
        data += struct.pack("<H%d%s" % (len(table), table.typecode), len(table), *table)
    return data + struct.pack("<I", crc32(data))


def decode(data: bytes) -> Parameters:
    """The file's tables, with the defaults for any that it lacks, as a file from an earlier release may."""
    from footfall.parameter_checks import first_fault

    tables = _tables(data)
    parameters = load()
    parameters.update(tables)
    fault = first_fault(parameters)
    if fault:
        raise ParameterError(fault)
    return parameters


def load(path: str = DEFAULT_PATH) -> Parameters:
    with open(path, "rb") as file:
        data = file.read()
    return _tables(data) if path == DEFAULT_PATH else decode(data)


def _tables(data: bytes) -> Parameters:
    if len(data) < 12 or data[:4] != _MAGIC:
        raise ParameterError("it is not a footfall parameter file")
    end = len(data) - 4
    if struct.unpack_from("<I", data, end)[0] != crc32(memoryview(data)[:end]):
        raise ParameterError("its checksum is wrong, so it is damaged or cut short")
    version, count = struct.unpack_from("<HH", data, 4)
    if version != FORMAT_VERSION:
        raise ParameterError("its format is version %d, and this footfall reads version %d" % (version, FORMAT_VERSION))
    tables = {}
    at = 8
    try:
        for _ in range(count):
            name_end = at + 1 + data[at]
            name, kind = data[at + 1 : name_end].decode(), chr(data[name_end])
            length = data[name_end + 1] | data[name_end + 2] << 8
            at = name_end + 3 + length * _VALUE_BYTES[kind]
            tables[name] = array(kind, data[name_end + 3 : at])
    except (IndexError, KeyError, ValueError):
        at = -1
    if at != end:
        raise ParameterError("its tables do not fit its length")
    return tables
