"""Real MicroPython on an emulated RP2040 (rp2040js, under Node), with a simulated chip on its I2C bus."""

from footfall_sim.emulator.board import EmulatedBoard, TimeSpent, run_script
from footfall_sim.emulator.errors import EmulatorError, ScriptError
from footfall_sim.emulator.server import BoardServer

__all__ = ["BoardServer", "EmulatedBoard", "EmulatorError", "ScriptError", "TimeSpent", "run_script"]
