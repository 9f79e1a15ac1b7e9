"""The emulator's accounts and peripherals, against what MicroPython itself reports and against the datasheets."""

import json
import os
import socket
import subprocess
import sys
from pathlib import Path

import pytest

from footfall_sim.chips import make_chip
from footfall_sim.emulator import BoardServer, EmulatedBoard, ScriptError, installation
from footfall_sim.emulator.board import NODE_SCRIPTS
from support.emulator import firmware_files, stock_image

START_STREAM = """
import gc, time
from footfall.sensors.bus import open_bus
from footfall.sensors.probe import find_sensor
from footfall.sensors.stream import SampleStream
stream = SampleStream(find_sensor(open_bus(0, 4, 5)), lambda: open_bus(0, 4, 5))
def poll(times):
    faults = []
    for _ in range(times):
        time.sleep_ms(70)
        count = stream.poll()
        if stream.fault:
            faults.append(stream.fault)
    print([faults, stream.total_lost, list(stream.frames[6 * count - 6 : 6 * count])])
"""


@pytest.fixture(scope="module")
def board():
    with EmulatedBoard(stock_image(), firmware_files() | {"a/b/c.txt": "deep"}, make_chip("mpu6050")) as board:
        board.execute("import gc, machine, os, time; i2c = machine.I2C(0, sda=4, scl=5)")
        yield board


def cost(board, script):
    before = board.spent
    printed = board.execute(script)
    return board.spent.since(before), printed


def test_the_quick_interpreter_agrees_with_rp2040js_on_every_opcode():
    stock_image()
    result = subprocess.run(
        ["node", Path(__file__).with_name("compare_cores.mjs"), NODE_SCRIPTS],
        env={**os.environ, "NODE_PATH": str(installation.node_modules(installation.RP2040JS))},
        capture_output=True,
        check=True,
    )
    report = json.loads(result.stdout)
    assert report["differing"] == []
    assert report["compared"] > 100_000


def test_files_go_in_and_come_out(board):
    assert board.execute("print(open('a/b/c.txt').read())\nwith open('new', 'w') as f: f.write('x' * 9000)") == "deep\n"
    assert board.read_files()["new"] == b"x" * 9000


def test_a_script_that_raises_gives_its_traceback(board):
    with pytest.raises(ScriptError, match=r"(?s)before.*ZeroDivisionError"):
        board.execute("print('before'); 1 / 0")


def test_time_is_accounted_for_as_the_board_sees_it(board):
    idle, _ = cost(board, "pass")
    script = "t = time.ticks_us()\nfor i in range(20000): pass\nprint(time.ticks_diff(time.ticks_us(), t))"
    spent, printed = cost(board, script + "\ntime.sleep(5)")
    assert spent.compute - idle.compute == pytest.approx(int(printed) / 1e6, rel=0.08)
    assert spent.asleep == pytest.approx(5, abs=0.15)
    assert sum(board.spent) == pytest.approx(board.now_s, abs=1e-6)


@pytest.mark.parametrize("frequency_hz", [100_000, 400_000])
def test_a_byte_takes_nine_clocks_on_the_wire(board, frequency_hz):
    spent, _ = cost(board, f"machine.I2C(0, sda=4, scl=5, freq={frequency_hz}).readfrom_mem(0x68, 0x74, 400)")
    assert spent.bus == pytest.approx(403 * 9 / frequency_hz, rel=0.01)


def test_an_erase_stalls_the_core(board):
    script = "import rp2; t = time.ticks_ms(); rp2.Flash().ioctl(6, 200); print(time.ticks_diff(time.ticks_ms(), t))"
    spent, printed = cost(board, script)
    assert spent.flash == pytest.approx(0.045)
    assert 45 <= int(printed) <= 47


def test_reading_more_flash_than_the_cache_holds_costs_a_miss_a_line(board):
    script = """
@micropython.viper
def walk(mask: int):
    flash = ptr32(0x10000000)
    for line in range(16384):
        flash[(2 * line) & mask]
for mask in (0xFF, 0xFFFFF):
    t = time.ticks_us()
    walk(mask)
    print(time.ticks_diff(time.ticks_us(), t))
"""
    cached_us, uncached_us = map(int, board.execute(script).split())
    assert uncached_us - cached_us == pytest.approx(16384 * 56 / 125, rel=0.1)


def test_the_chip_answers_a_scan_and_only_on_its_own_pins(board):
    assert board.execute("print(machine.I2C(0, sda=4, scl=5).scan())") == "[104]\n"
    with pytest.raises(ScriptError, match="EIO"):
        board.execute("machine.I2C(1, sda=6, scl=7).readfrom_mem(0x68, 0x75, 1)")


def test_pins_are_seen_and_driven_from_outside(board):
    board.execute("led = machine.Pin(15, machine.Pin.OUT); led.on(); time.sleep_ms(100); led.off()")
    (on_s, on), (off_s, off) = board.wiring.outputs[15][-2:]
    assert (on, off, off_s - on_s) == (1, 0, pytest.approx(0.1, abs=0.002))
    buttons = "import rp2; print(machine.Pin(14, machine.Pin.IN, machine.Pin.PULL_UP)(), rp2.bootsel_button())"
    assert board.execute(buttons) == "1 0\n"
    board.wiring.inputs |= {14: 0, "BOOTSEL": 0}
    assert board.execute(buttons) == "0 1\n"


def test_the_least_free_heap_is_what_a_collection_would_have_left():
    script = """
import gc
kept = [bytearray(1000) for _ in range(60)]
for i in range(20000): i * 0.5  # fills the heap with garbage, which must not count
gc.collect()
print(gc.mem_free())
del kept
"""
    with EmulatedBoard(stock_image()) as board:
        free_bytes = int(board.execute(script))
        assert free_bytes - 3000 <= board.min_free_heap_bytes <= free_bytes + 100


def test_the_watchdog_and_machine_reset_restart_the_board_and_keep_its_flash():
    main = "import machine\nwith open('causes', 'a') as file: file.write(str(machine.reset_cause()))"
    with EmulatedBoard(stock_image(), {"main.py": main}) as board:
        board.execute("import time\nwdt = machine.WDT(timeout=500)\nfor _ in range(5): time.sleep(0.4); wdt.feed()")
        assert board.resets_s == []
        fed_s = board.now_s
        board.run(1)
        assert board.resets_s == [pytest.approx(fed_s + 0.5, abs=0.06)]
        board.write(b"machine.reset()\r")
        board.run(0.5)
        board.power_cycle()
        board.run(0.5)
        assert board.read_files()["causes"] == b"1331"


@pytest.mark.parametrize(("name", "counts_per_g"), [("mpu6050", 2048), ("lsm6dsox", 2049), ("icm42688", 2048)])
def test_each_driver_runs_as_machine_code_through_bus_faults_and_allocates_nothing(name, counts_per_g):
    chip = make_chip(name)
    chip.motion = chip.motion.still((0.0, -9.80665, 0.0))
    lying = [0, -counts_per_g, 0, 0, 0, 0]
    with EmulatedBoard(stock_image(), firmware_files(), chip) as board:
        assert json.loads(board.execute(START_STREAM + "poll(3)")) == [[], 0, lying]
        allocating = "def f():\n time.sleep_ms(70); before = gc.mem_alloc(); stream.sensor.read()\n"
        assert board.execute(allocating + " return gc.mem_alloc() - before\nprint(f())") == "0\n"
        for fault in (board.wiring.bus.fail_next_burst, board.wiring.bus.hold_data_line):
            fault()
            faults, _, last_frame = json.loads(board.execute("poll(4)"))
            assert (faults[0], last_frame) == (2, lying)


def test_a_stall_is_the_time_awake_between_two_reads_of_the_fifo():
    script = "\nfor _ in range(3): poll(1); t = time.ticks_ms()\n"
    script += "while time.ticks_diff(time.ticks_ms(), t) < 40: pass\npoll(1)"
    with EmulatedBoard(stock_image(), firmware_files(), make_chip("mpu6050")) as board:
        board.execute(START_STREAM + script)
        assert board.wiring.longest_stall_s == pytest.approx(0.045, abs=0.003)
        assert board.wiring.longest_poll_gap_s == pytest.approx(0.115, abs=0.003)


def test_mpremote_works_through_the_socket_after_a_client_that_hung_up(tmp_path):
    (tmp_path / "note").write_bytes(bytes(range(256)) * 4)
    with EmulatedBoard(stock_image()) as board:
        with BoardServer(board) as server:
            assert server.url.startswith("socket://127.0.0.1:")
            socket.create_connection(("127.0.0.1", int(server.url.rsplit(":")[-1]))).close()
            command = [sys.executable, "-m", "mpremote", "connect", server.url, "cp", tmp_path / "note", ":note"]
            subprocess.run(command, check=True, timeout=120)
        assert board.read_files() == {"note": bytes(range(256)) * 4}
