"""Finding the board's serial port."""

from serial.tools import list_ports

from footfall_host.errors import FootfallError

# Raspberry Pi, Arduino, Espressif, MicroPython; then the serial bridges on ESP32 boards: CP210x, CH34x, FTDI.
_BOARD_VENDORS = {0x2E8A, 0x2341, 0x303A, 0xF055}
_BRIDGE_VENDORS = {0x10C4, 0x1A86, 0x0403}
_SHORTCUTS = {"a": "/dev/ttyACM", "u": "/dev/ttyUSB", "c": "COM"}


def find_port(port: str | None = None) -> str:
    """A device or URL for pyserial, from anything that mpremote takes as a port, or from nothing."""
    if port is None or port == "auto":
        return _only_board()
    if port.startswith("id:"):
        for found in list_ports.comports():
            if found.serial_number == port.removeprefix("id:"):
                return found.device
        raise FootfallError(f"No serial port has the {port}. `mpremote connect list` shows those that are there.")
    if port[:1] in _SHORTCUTS and port[1:].isdigit():
        return _SHORTCUTS[port[0]] + port[1:]
    return port.removeprefix("port:")


def _only_board() -> str:
    usb = sorted(port for port in list_ports.comports() if port.vid is not None)
    likely = (
        [port for port in usb if port.vid in _BOARD_VENDORS]
        or [port for port in usb if port.vid in _BRIDGE_VENDORS]
        or usb
    )
    if not likely:
        raise FootfallError(
            "No board was found. Plug it in with a cable that carries data, and install MicroPython on it "
            "(micropython.org/download). Or name its port with --port."
        )
    if len(likely) > 1:
        names = ", ".join(f"{port.device} ({port.description})" for port in likely)
        raise FootfallError(f"There is more than one board: {names}. Choose with --port.")
    return likely[0].device
