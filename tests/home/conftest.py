import pytest

from tests.support.home import Room
from tests.support.mosquitto import Mosquitto, Subscriber
from tests.support.proxy import Proxy


@pytest.fixture
def broker(tmp_path):
    with Mosquitto(tmp_path) as running:
        yield running


@pytest.fixture
def seen(broker):
    with Subscriber(broker.port) as subscriber:
        yield subscriber


@pytest.fixture
def proxy(broker):
    with Proxy(broker.port) as running:
        yield running


@pytest.fixture
def room(broker, seen):
    with Room(broker.address) as running:
        yield running.wait_well()


@pytest.fixture
def far_room(proxy, seen):
    """Behind the proxy."""
    with Room(proxy.address) as running:
        yield running.wait_well()
