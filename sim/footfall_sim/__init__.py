"""Everything that stands beneath the firmware on a computer. Importing it makes the firmware importable."""

from footfall_sim import standins

standins.install()
