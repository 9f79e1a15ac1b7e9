from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import footfall_sim  # noqa: F401  (makes the firmware importable)

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=40, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    folder = Path(__file__).parents[2] / "shared"
    if not (folder / "recordings").is_dir():
        pytest.skip("the real recordings (../shared) are not beside this checkout")
    return folder
