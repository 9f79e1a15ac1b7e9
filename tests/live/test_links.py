"""Serial, against a socket and a pseudo-terminal; BLE, against a stand-in for bleak's scanner and client."""

import os
import select
import socket
import sys
import threading
from types import SimpleNamespace

import bleak
import pytest
import serial

from footfall.output.messages import BLE_CHARACTERISTIC
from footfall_host.cli import main
from footfall_host.errors import FootfallError
from footfall_host.live import ble_link, serial_link
from footfall_host.live.walk import LiveWalk
from support.live_messages import Board, listening


@pytest.fixture(autouse=True)
def quick_retries(monkeypatch):
    monkeypatch.setattr(serial_link, "RETRY_S", 0.02)
    monkeypatch.setattr(ble_link, "RETRY_S", 0.02)


@pytest.fixture
def links():
    return []


@pytest.fixture
def walk(links):
    return LiveWalk(lambda up, text: links.append(up))


@pytest.fixture
def terminal():
    board_end, host_end = pytest.importorskip("pty").openpty()
    yield board_end, os.ttyname(host_end)
    os.close(board_end)
    os.close(host_end)


def positions(walk):
    return [row["x_m"] for row in walk.news("", 0)["rows"]]


def refusal(capsys, *arguments):
    assert main(["live", "--no-browser", "--http-port", "0", *arguments]) == 1
    printed = capsys.readouterr()
    assert "Watch at" not in printed.out
    return printed.err


def test_a_socket_is_only_read_and_the_walk_goes_on_after_a_reconnection(walk, links):
    board = Board()
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(60)
        with listening(serial_link.listen, f"socket://127.0.0.1:{server.getsockname()[1]}", walk) as until:
            with server.accept()[0] as first:
                until(lambda: links == [True])
                first.sendall(board.start() + board.strides(2) + board.strides(1)[:30])
                first.shutdown(socket.SHUT_WR)
                assert first.recv(100) == b""
            second = server.accept()[0]
            until(lambda: links == [True, False, True])
            second.sendall(board.strides(1))
            until(lambda: len(positions(walk)) == 3)
        with second:
            assert second.recv(100) == b""
    assert positions(walk) == [1.5, 3, 6]
    assert walk.news("", 0)["warnings"][0].startswith("1 message was lost")


def test_a_terminal_is_only_read(terminal, walk, links):
    board_end, device = terminal
    with listening(serial_link.listen, f"port:{device}", walk) as until:
        until(lambda: links == [True])
        os.write(board_end, Board().strides(2))
        until(lambda: positions(walk) == [1.5, 3])
    assert select.select([board_end], [], [], 0)[0] == []


def test_a_port_in_use_is_explained(terminal, capsys):
    with serial.Serial(terminal[1], exclusive=True):
        assert "close any program that is using it" in refusal(capsys, "--port", terminal[1])


def test_a_port_that_is_not_there_is_explained(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("serial.tools.list_ports.comports", list)
    assert "No board was found" in refusal(capsys)
    assert "plugged in" in refusal(capsys, "--port", str(tmp_path / "ttyACM9"))
    assert "not a serial port" in refusal(capsys, "--port", "sokcet://127.0.0.1")


class Radio:
    """Each connection delivers one of `visits` in 20-byte packets and then drops; an exception is raised instead."""

    def __init__(self, monkeypatch, devices, visits=()):
        self.devices, self.visits, self.connected_to = devices, list(visits), []
        monkeypatch.setattr(bleak, "BleakScanner", self)
        monkeypatch.setattr(bleak, "BleakClient", self.client)

    async def find_device_by_filter(self, wanted, timeout):
        if isinstance(self.devices, Exception):
            raise self.devices
        heard = [SimpleNamespace(address=address, name=None, local_name=name) for address, name in self.devices]
        return next((device for device in heard if self.visits and wanted(device, device)), None)

    def client(self, device):
        self.connected_to.append(device.address)
        self.devices.reverse()
        return self

    async def __aenter__(self):
        self.data = self.visits.pop(0)
        if isinstance(self.data, Exception):
            raise self.data
        return self

    async def __aexit__(self, *_):
        self.data = None

    async def start_notify(self, characteristic, callback):
        assert characteristic == BLE_CHARACTERISTIC
        for at in range(0, len(self.data), 20):
            callback(None, bytearray(self.data[at : at + 20]))
        self.is_connected = False


NEARBY = [("AA:01", "a watch"), ("AA:02", "footfall"), ("AA:03", "footfall")]


@pytest.mark.parametrize(("address", "chosen"), [(None, "AA:02"), ("aa:03", "AA:03")])
def test_ble_comes_back_to_the_same_board(monkeypatch, walk, address, chosen):
    board = Board()
    visits = [board.strides(2), bleak.exc.BleakError("out of range"), TimeoutError(), board.strides(1)]
    radio = Radio(monkeypatch, list(NEARBY), visits)
    with listening(ble_link.listen, address, walk) as until:
        until(lambda: positions(walk) == [1.5, 3, 4.5])
    assert radio.connected_to == [chosen] * 4


def test_ble_failures_at_the_start_are_explained(monkeypatch, capsys):
    Radio(monkeypatch, NEARBY[:1], [b""])
    assert "footfall flash --ble" in refusal(capsys, "--ble")
    Radio(monkeypatch, bleak.exc.BleakError("No Bluetooth adapters found"))
    assert "No Bluetooth adapters found. Check that Bluetooth is on" in refusal(capsys, "--ble")
    monkeypatch.setitem(sys.modules, "bleak", None)
    assert "pip install" in refusal(capsys, "--ble")


def test_a_newer_board_is_reported_rather_than_ignored(monkeypatch, walk):
    Radio(monkeypatch, list(NEARBY), [Board().start().replace(b"$FF1", b"$FF2")])
    with pytest.raises(FootfallError, match="newer"):
        ble_link.listen(None, walk, threading.Event())
