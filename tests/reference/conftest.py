import pytest
from shared_data import shared


@pytest.fixture(autouse=True)
def _reference_data():
    shared("data")
    shared("reference")
