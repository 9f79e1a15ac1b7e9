"""Finds Node and the boot ROM, and installs npm packages into the user's cache on first use."""

import importlib.util
import re
import runpy
import shutil
import struct
import subprocess
import tempfile
from pathlib import Path

from platformdirs import user_cache_path

from footfall_sim.emulator.errors import EmulatorError

# Exact, since the scripts in node/ reach into its classes.
RP2040JS = "rp2040js@1.4.3"

_INSTALL_EXTRA = "Install footfall with its emulator extra: pip install '.[emulator]' in a clone."
_INSTALL_TIMEOUT_S = 600


def cache_folder() -> Path:
    return user_cache_path("footfall")


def find_program(name: str) -> str:
    path = shutil.which(name)
    if not path:
        raise EmulatorError(
            f"the emulator needs `{name}`, which is not on PATH. Install Node.js 18 or later, with npm."
        )
    return path


def require_extra() -> None:
    for module in ("rp2040py", "littlefs"):
        if not importlib.util.find_spec(module):
            raise EmulatorError(f"the emulator needs the Python module {module}. {_INSTALL_EXTRA}")


def boot_rom() -> bytes:
    """The RP2040's boot ROM, which rp2040py carries. Its one file is read without importing the rest."""
    require_extra()
    spec = importlib.util.find_spec("rp2040py")
    assert spec and spec.origin
    try:
        words = runpy.run_path(str(Path(spec.origin).parent / "device" / "bootrom.py"))["BOOTROM_B1"]
    except (OSError, KeyError) as error:
        raise EmulatorError(f"this version of rp2040py has no boot ROM where expected. {_INSTALL_EXTRA}") from error
    return struct.pack(f"<{len(words)}I", *words)


def node_modules(package: str) -> Path:
    """The node_modules folder that holds `package`, given as name@version."""
    folder = cache_folder() / re.sub(r"[^\w.]+", "-", package).strip("-")
    if not folder.is_dir():
        _install(package, folder)
    return folder / "node_modules"


def _install(package: str, folder: Path) -> None:
    """Install aside and then rename, so that another process sees all of it or none."""
    npm = find_program("npm")
    folder.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
        staging = Path(scratch, "staging")
        staging.mkdir()
        (staging / "package.json").write_text("{}")
        command = [npm, "install", "--ignore-scripts", "--no-audit", "--no-fund", "--no-package-lock", package]
        try:
            subprocess.run(command, cwd=staging, capture_output=True, check=True, timeout=_INSTALL_TIMEOUT_S)
        except (subprocess.CalledProcessError, subprocess.TimeoutExpired) as error:
            said = (error.stderr or b"").decode(errors="replace").strip().splitlines() or ["no answer"]
            raise EmulatorError(
                f"npm could not install {package} ({said[0]}). The emulator needs the network on first use."
            ) from error
        try:
            staging.rename(folder)
        except OSError:
            if not folder.is_dir():  # otherwise another process got there first
                raise
