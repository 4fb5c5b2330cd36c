from collections.abc import Iterator

import pytest
from network import Network
from server import Server

from headroom import Headroom


@pytest.fixture(scope="session")
def server(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Server]:
    with Server.start(tmp_path_factory.mktemp("headroom")) as started:
        yield started


@pytest.fixture
def headroom(server: Server) -> Iterator[Headroom]:
    with Headroom(**server.options()) as client:
        yield client


@pytest.fixture
def network(server: Server) -> Iterator[Network]:
    with Network.start(server) as started:
        yield started
