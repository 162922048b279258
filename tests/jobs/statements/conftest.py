import shutil

import pytest

from tests import small
from tests.support import Office


@pytest.fixture(scope="session")
def _closed(tmp_path_factory):
    return small.closed(tmp_path_factory.mktemp("small"))


@pytest.fixture
def closed(_closed, tmp_path):
    """A copy of the small ledger, closed through 2022 by entry 10."""
    office = Office(tmp_path)
    shutil.copy(_closed.db, office.db)
    return office
