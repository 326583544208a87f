"""What the tests of the running daemon share. The fixtures are in tests/conftest.py."""

from tests.harness.client import Client, Event, npy, problem
from tests.harness.daemon import ROOT, Daemon, eventually, refusal, shared_data
from tests.harness.proof import ENDLESS, check_proof, check_solved, endless_game, random_game

__all__ = [
    "ENDLESS",
    "ROOT",
    "Client",
    "Daemon",
    "Event",
    "check_proof",
    "check_solved",
    "endless_game",
    "eventually",
    "npy",
    "problem",
    "random_game",
    "refusal",
    "shared_data",
]
