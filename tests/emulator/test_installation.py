import os
import struct
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from footfall_sim.emulator import EmulatorError, installation
from footfall_sim.emulator.image import Image


@pytest.fixture
def npm(tmp_path, monkeypatch):
    """An empty cache, and a PATH that holds only an npm with the given body."""
    monkeypatch.setattr(installation, "cache_folder", lambda: tmp_path / "cache")
    monkeypatch.setenv("PATH", str(tmp_path))

    def write(body):
        (tmp_path / "npm").write_text(f"#!{sys.executable}\nimport os, sys, time\n{body}")
        (tmp_path / "npm").chmod(0o755)

    return write


def test_two_first_uses_at_once_leave_one_whole_installation(npm):
    npm("os.makedirs('node_modules/a'); time.sleep(0.3); os.mkdir('node_modules/b')")
    with ThreadPoolExecutor() as pool:
        first, second = pool.map(installation.node_modules, ["a@1"] * 2)
    assert first == second
    assert sorted(os.listdir(first)) == ["a", "b"]
    assert len(os.listdir(installation.cache_folder())) == 1


def test_a_failed_installation_says_why_and_leaves_nothing(npm):
    npm("os.mkdir('node_modules'); sys.exit('npm error code ENOTFOUND')")
    with pytest.raises(EmulatorError, match=r"ENOTFOUND.*network"):
        installation.node_modules("a@1")
    assert os.listdir(installation.cache_folder()) == []


def test_missing_node_and_a_missing_extra_are_named(npm, monkeypatch):
    with pytest.raises(EmulatorError, match=r"Install Node\.js"):
        installation.find_program("node")
    monkeypatch.setitem(sys.modules, "rp2040py", None)
    with pytest.raises(EmulatorError, match=r"\[emulator\]"):
        installation.boot_rom()


def uf2(family):
    return struct.pack("<8I476sI", 0x0A324655, 0x9E5D5157, 0x2000, 0x10000000, 256, 0, 1, family, b"", 0x0AB16F30)


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        (b"", "not a whole UF2"),
        (b"<html>" * 256, "not a whole UF2"),
        (uf2(0xE48BFF56)[:300], "not a whole UF2"),
        (uf2(0xE48BFF59), "for another chip"),
        (uf2(0xE48BFF56), "not a MicroPython image"),
    ],
    ids=["empty", "web page", "cut short", "RP2350", "other program"],
)
def test_a_wrong_image_is_refused(tmp_path, content, complaint):
    (tmp_path / "image.uf2").write_bytes(content)
    with pytest.raises(EmulatorError, match=complaint):
        Image(tmp_path / "image.uf2")
