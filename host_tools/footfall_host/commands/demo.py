"""`footfall demo`: a synthetic walk through a simulated chip, the firmware's driver and its tracker."""

import argparse
from math import dist
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from footfall_host.commands.replay import print_summary
from footfall_host.console import out, progress_bar
from footfall_host.report import write_report
from footfall_host.tracking import track_recording
from footfall_sim.through_chip import ReplayThroughChip
from footfall_sim.walker import demo_walk


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", type=Path, default=Path("out"), metavar="DIR", help="writes DIR/demo/ (default: out)")


def run(args: argparse.Namespace) -> int:
    walk, folder = demo_walk(), args.out / "demo"
    with progress_bar() as bar:
        bar.add_task("Walking", total=None)
        summary = track_recording(walk.recording, folder, replay_class=ReplayThroughChip)
    print_summary("demo", summary)
    # The tracker's x axis lies along the first stride, and the walker's along its first facing.
    first_m = next(footfall["position_m"] for footfall in walk.footfalls if footfall["locomotion"])
    true_end_m = Rotation.from_euler("z", -np.arctan2(first_m[1], first_m[0])).apply(walk.footfalls["position_m"][-1])
    error_m = dist(summary["end_m"], true_end_m)
    out.print(
        f"Error against this synthetic walk's exact truth: {error_m:.2f} m at the end, "
        f"{100 * error_m / walk.distance_m:.2f} % of {walk.distance_m:.1f} m."
    )
    out.print(f"Report: {write_report(folder)}")
    return 0
