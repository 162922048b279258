import os

import pytest
from hypothesis import HealthCheck, settings

from tests.support import SHARED

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _no_ledger_from_the_environment(monkeypatch):
    for name in [name for name in os.environ if name.startswith("PENSION_LEDGER")]:
        monkeypatch.delenv(name)


@pytest.fixture
def shared():
    if not SHARED.is_dir():
        pytest.skip("the folder of cases and published data, ../shared, is absent")
    return SHARED
