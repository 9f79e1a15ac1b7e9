"""MicroPython in WebAssembly, which has real ulab (in float64) but no viper."""

import base64
import json
import re
import subprocess
from pathlib import Path

import footfall
from footfall_sim.emulator import EmulatorError, ScriptError, installation
from support.emulator import unavailable

PACKAGE = "@micropython/micropython-webassembly-pyscript"
VERSION = "1.28.0-6"  # later builds have no ulab


def run_with_ulab(*scripts, files=None):
    """What the scripts print, run in turn with shared globals. They can import the firmware and open `files`.

    Garbage is collected only between scripts, so split long work. Viper kernels run as plain Python.
    """
    try:
        node = installation.find_program("node")
        package = installation.node_modules(f"{PACKAGE}@{VERSION}") / PACKAGE
    except EmulatorError as error:
        unavailable(str(error))
    contents = firmware_without_viper() | (files or {})
    encoded = {name: base64.b64encode(as_bytes(data)).decode() for name, data in contents.items()}
    job = json.dumps({"files": encoded, "scripts": scripts})
    command = [node, Path(__file__).with_suffix(".mjs"), package]
    result = subprocess.run(command, input=job, capture_output=True, text=True, timeout=600)
    if result.returncode:
        raise ScriptError(result.stdout + result.stderr)
    return result.stdout


def as_bytes(data):
    return data.encode() if isinstance(data, str) else data


def firmware_without_viper():
    root = Path(footfall.__file__).parents[1]
    files = {path.relative_to(root).as_posix(): path.read_bytes() for path in root.glob("footfall/*.params")}
    for path in root.glob("footfall/**/*.py"):
        files[path.relative_to(root).as_posix()] = re.sub(r"@micropython\.(viper|native)", "", path.read_text())
    return files
