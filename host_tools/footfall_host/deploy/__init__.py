"""Putting the firmware on a board, and getting things off it, through mpremote."""
