"""Listens to a board's serial port. It never writes: one Ctrl-C byte would end the walk."""

import contextlib
import threading

from mpremote.transport import TransportError
from mpremote.transport_serial import SerialTransport

from footfall_host.deploy.ports import find_port
from footfall_host.errors import FootfallError
from footfall_host.live.walk import LiveWalk

READ_TIMEOUT_S = 0.2
RETRY_S = 0.5


def listen(port: str | None, walk: LiveWalk, stop: threading.Event) -> None:
    """Feeds `walk` until `stop` is set. A port that will not open at first is an error; later, it is waited for."""
    transport: SerialTransport | None = _open(port)
    while transport:
        walk.set_link(True, f"Listening on {transport.device_name}")
        try:
            while not stop.is_set():
                walk.feed(transport.serial.read(transport.serial.in_waiting or 1))
        except OSError:
            walk.set_link(False, f"Lost {transport.device_name}; waiting for it to come back")
        finally:
            _close(transport)
        transport = _reopen(port, stop)


def _open(port: str | None) -> SerialTransport:
    device = find_port(port)
    try:
        transport = SerialTransport(device)  # mpremote knows how to open a port without resetting an ESP32
    except TransportError as error:
        raise FootfallError(
            f"cannot open {device}. Check that the board is plugged in, and close any program that is using it "
            "(Thonny, mpremote, another footfall). On Linux you must be in the dialout group."
        ) from error
    except ValueError as error:
        raise FootfallError(f"{device} is not a serial port ({error}). `mpremote connect list` shows them.") from error
    transport.serial.timeout = READ_TIMEOUT_S
    return transport


def _reopen(port: str | None, stop: threading.Event) -> SerialTransport | None:
    while not stop.wait(RETRY_S):
        with contextlib.suppress(FootfallError, OSError):
            return _open(port)  # found afresh, as a board may come back under another name
    return None


def _close(transport: SerialTransport) -> None:
    try:
        transport.close()
    except OSError:  # an unplugged port has no control lines to lower
        transport.serial.close()
