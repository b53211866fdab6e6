import pytest

from tests.support.browser import chromium
from tests.support.hands import hands_on
from tests.support.tablet import Served


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def served():
    with Served() as served:
        yield served


@pytest.fixture
def hands(browser, served):
    with hands_on(browser, served) as hands:
        yield hands
