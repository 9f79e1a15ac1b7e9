"""Runs the command line in this process."""

import csv

import numpy as np

from footfall_host.cli import main
from footfall_sim.recording import COLUMNS


def save(path, walk):
    samples = walk if isinstance(walk, np.ndarray) else walk.recording.to_array()
    path.parent.mkdir(parents=True, exist_ok=True)
    np.savetxt(path, samples, "%.5f", ",", header=",".join(COLUMNS), comments="")
    return path


def run(capsys, *arguments):
    """The exit status, standard output and standard error."""
    status = main([str(argument) for argument in arguments])
    return status, *capsys.readouterr()


def table(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))
