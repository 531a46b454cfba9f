import shutil

import pytest

from configurator import open_catalog


@pytest.fixture(scope="session")
def catalog(filled_sqlite, tmp_path_factory):
    """One catalog for the tests that only read."""
    return open_catalog(shutil.copy(filled_sqlite, tmp_path_factory.mktemp("tenders")))
