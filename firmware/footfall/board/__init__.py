"""What surrounds the tracker on a board: the loop, its settings, and recovery from faults."""
