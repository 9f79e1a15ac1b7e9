"""Listens to a board over Bluetooth Low Energy."""

import asyncio
import threading
from types import ModuleType
from typing import Any

from footfall.output.messages import BLE_CHARACTERISTIC, BLE_NAME
from footfall_host.errors import FootfallError
from footfall_host.live.walk import LiveWalk

SCAN_S = 10.0
RETRY_S = 1.0
CHECK_S = 0.2


def listen(address: str | None, walk: LiveWalk, stop: threading.Event) -> None:
    """Feeds `walk` until `stop` is set. A board not reached at first is an error; later, it is waited for."""
    try:
        import bleak
    except ImportError as error:
        raise FootfallError('BLE needs the bleak package. Install it with: pip install "bleak>=0.22"') from error
    asyncio.run(_listen(bleak, address, walk, stop))


async def _listen(bleak: ModuleType, address: str | None, walk: LiveWalk, stop: threading.Event) -> None:
    failures = (bleak.exc.BleakError, OSError, EOFError)
    walk.set_link(False, f"Looking for {address or 'a footfall board'} over BLE")
    try:
        device = await _find(bleak, address)
        if device is None:
            raise FootfallError(
                f"no footfall board{f' at {address}' if address else ''} was heard in {SCAN_S:.0f} s. BLE is off until "
                "the board is flashed with `footfall flash --ble`, and it takes one listener at a time."
            )
        await _stream(bleak, device, walk, stop)
    except failures as error:
        cause = error.args[0] if error.args and isinstance(error.args[0], str) else str(error) or "it timed out"
        raise FootfallError(f"BLE failed: {cause}. Check that Bluetooth is on and allowed, and try again.") from error
    address = device.address  # from now on this board only, whoever else walks by
    while not stop.is_set():
        walk.set_link(False, f"Lost {address}; waiting for it to come back in range")
        await asyncio.sleep(RETRY_S)
        try:
            if device := await _find(bleak, address):
                await _stream(bleak, device, walk, stop)
        except failures:
            continue


async def _find(bleak: ModuleType, address: str | None) -> Any:
    def wanted(device: Any, advertisement: Any) -> bool:
        if address:
            return bool(device.address.lower() == address.lower())
        return BLE_NAME in (advertisement.local_name, device.name)  # many other gadgets offer the same service

    return await bleak.BleakScanner.find_device_by_filter(wanted, timeout=SCAN_S)


async def _stream(bleak: ModuleType, device: Any, walk: LiveWalk, stop: threading.Event) -> None:
    # Packets are decoded here rather than in the callback, where bleak would only log an error.
    packets: asyncio.Queue[bytearray] = asyncio.Queue()
    async with bleak.BleakClient(device) as client:
        await client.start_notify(BLE_CHARACTERISTIC, lambda _, packet: packets.put_nowait(packet))
        walk.set_link(True, f"Listening to {device.address} over BLE")
        while not stop.is_set() and (client.is_connected or not packets.empty()):
            try:
                walk.feed(await asyncio.wait_for(packets.get(), CHECK_S))
            except TimeoutError:
                continue
