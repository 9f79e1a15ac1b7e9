"""What can go wrong in the emulator."""


class EmulatorError(Exception):
    """The message names the cause and the next step."""


class ScriptError(EmulatorError):
    """A script raised on the board. The message holds its output and traceback."""
