"""These tests need root, Debian's archive and minutes, so they run only through `make check-packaging`."""

import os
import shutil

import pytest

from tests.packaging.system import run


@pytest.fixture(scope="session")
def bare_system():
    """The path of a tar file."""
    if "BARE_SYSTEM" not in os.environ:
        pytest.skip("run `make check-packaging`")
    assert os.geteuid() == 0, "these tests need root"
    return os.environ["BARE_SYSTEM"]


@pytest.fixture(scope="module")
def root(bare_system, tmp_path_factory):
    """A throw-away copy of it."""
    folder = tmp_path_factory.mktemp("root")
    run("tar", "-C", folder, "-xf", bare_system)
    (folder / "etc/hosts").write_text("127.0.0.1 localhost\n")
    yield folder
    shutil.rmtree(folder)
