import json
import os
import sys
from dataclasses import dataclass

import pytest

# The suite runs in two processes on small matrices, where BLAS threads only get in each other's way.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import spillhouse
from spillhouse.cli import main


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("SPILLHOUSE_DB", raising=False)


@pytest.fixture
def wh(tmp_path):
    """The default warehouse of the test's folder, which the `cli` fixture uses too."""
    return spillhouse.connect(tmp_path / "spillhouse.duckdb")


@dataclass
class Outcome:
    code: int
    out: str
    err: str

    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def cli(monkeypatch, capsys):
    """Run the command line in this process. An uncaught exception, which would be a traceback, fails the test."""

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["spillhouse", *map(str, arguments)])
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main()
        return Outcome(stop.value.code or 0, *capsys.readouterr())

    return run


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """The demo, built once in a file that is named like its dataset. Tests only read it."""
    from spillhouse.demo import write_world

    folder = tmp_path_factory.mktemp("demo")
    runs = spillhouse.build(write_world(folder), out=folder, db=folder / "demo.duckdb")
    return folder, spillhouse.connect(folder / "demo.duckdb", "demo"), runs
