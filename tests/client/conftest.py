"""Fixtures for the Python client's tests."""

import contextlib

import pytest
from saddle_client import Client

from tests.client.relay import Relay


@pytest.fixture(autouse=True)
def no_settings(monkeypatch):
    monkeypatch.delenv("SADDLE_URL", raising=False)
    monkeypatch.delenv("SADDLE_API_KEY", raising=False)


@pytest.fixture
def client(daemon, api):
    """`api` deletes the jobs that a test leaves running."""
    with Client(daemon.url) as client:
        yield client


@pytest.fixture
def relay(daemon, api):
    with contextlib.closing(Relay(daemon.port)) as relay:
        yield relay
