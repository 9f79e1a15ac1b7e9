"""footfall's tools for a computer."""

import footfall_sim  # noqa: F401  (makes the firmware importable)
