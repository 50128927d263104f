import pytest

from ncca_prove import count


@pytest.fixture(autouse=True, scope="session")
def compiled_search():
    """Short time limits are meant for the search, and must not run out while it is compiled."""
    count("line:3", 3)
    count("line:3", 5)
