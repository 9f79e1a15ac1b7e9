"""footfall's start-up. MicroPython runs it at power-up."""

import gc
import os

STAGING = "/footfall_update"
PLAN = STAGING + "/plan.v1"


def finish_update() -> None:
    """Switch over to the files that `footfall flash` has copied and verified.

    Each line of the plan is a file to remove, or a file and its new name. A rename is atomic and the plan goes last, so
    after a power cut this simply runs again. It lives here because the package may be half replaced.
    """
    try:
        # After a cut in mid-rename, littlefs hides the next file in the folder until something tries to write.
        os.rmdir(STAGING)
    except OSError:
        pass
    try:
        with open(PLAN) as file:
            lines = file.read().split("\n")
    except OSError:
        return
    for line in lines:
        paths = line.split("\t")
        try:
            os.stat(paths[0])
        except OSError:
            continue
        if len(paths) == 2:
            os.rename(paths[0], paths[1])
        else:
            os.remove(paths[0])
    os.remove(PLAN)


if __name__ == "__main__":
    finish_update()
    # Left to pile up, the garbage of importing scatters the code over the heap, and no large buffer fits between.
    gc.threshold(8192)

    from footfall.board.supervisor import run

    run()
