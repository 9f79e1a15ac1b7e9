"""The error that users see."""


class FootfallError(Exception):
    """Something the user can put right. The message names the cause and the next step."""


def explain(error: OSError, path: object = None) -> str:
    """A file error as users see it. `path` is blamed if the error names no file."""
    where = error.filename or path
    advice = f"{error.strerror or error}. Check the path and try again."
    return f"{where}: {advice}" if where else advice
