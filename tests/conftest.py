import os
import shutil
from pathlib import Path

import pytest

import wardplan


@pytest.fixture
def public_data():
    default = Path(__file__).parents[2] / "shared" / "benchmarks"
    folder = Path(os.environ.get("WARDPLAN_DATA") or default)
    if not folder.is_dir():
        pytest.skip("the public benchmark data is missing; set WARDPLAN_DATA to its folder")
    return folder


def _program(name):
    if not (path := shutil.which(name)):
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not installed")
    return path


@pytest.fixture
def minizinc():
    return _program("minizinc")


@pytest.fixture
def chromium():
    return _program("chromium")


@pytest.fixture
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def example_ward(here):
    wardplan.example("ward", ".")
    return here / "ward.yaml"
