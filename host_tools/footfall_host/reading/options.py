"""What a user may tell the reader, as a value and as command-line flags."""

import argparse
from dataclasses import dataclass, fields


@dataclass(frozen=True)
class ReadOptions:
    """Settles what a file leaves open. Each field is the flag of the same name; None leaves it to the reader."""

    rate_hz: float | None = None
    columns: str | None = None
    sensor: str | None = None
    time_unit: str | None = None
    accel_unit: str | None = None
    gyro_unit: str | None = None
    accel_range_g: float | None = None
    gyro_range_dps: float | None = None


def add_reading_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reading files", "Most files need none of these. The reader asks when one does.")
    group.add_argument("--rate", dest="rate_hz", type=float, metavar="HZ", help="sample rate, for a file with no times")
    group.add_argument(
        "--columns",
        metavar="LIST",
        help="the columns in order, such as t,ax,ay,az,gx,gy,gz, with _ to skip one and -gx to flip a sign; "
        "or by name or number, such as t=1,ax=Surge,ay=Sway,...",
    )
    group.add_argument("--sensor", metavar="NAME", help="which sensor or foot, in a file that holds several")
    group.add_argument("--time-unit", metavar="UNIT", help="s, ms, us or ns")
    group.add_argument("--accel-unit", metavar="UNIT", help="m/s2, g or mg")
    group.add_argument("--gyro-unit", metavar="UNIT", help="rad/s, deg/s or mdeg/s")
    group.add_argument(
        "--accel-range",
        dest="accel_range_g",
        type=float,
        metavar="G",
        help="full scale of raw 16-bit counts, such as 8",
    )
    group.add_argument(
        "--gyro-range", dest="gyro_range_dps", type=float, metavar="DPS", help="the same for the gyro, such as 2000"
    )


def reading_options(args: argparse.Namespace) -> ReadOptions:
    return ReadOptions(**{field.name: getattr(args, field.name) for field in fields(ReadOptions)})
