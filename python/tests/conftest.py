import json
import os
import subprocess
from pathlib import Path

import pytest

import esilwars

ROOT = Path(__file__).resolve().parents[2]
COMMAND = os.environ.get("ESILWARS", ROOT / "target/debug/esilwars")


@pytest.fixture(autouse=True)
def at_root(monkeypatch):
    monkeypatch.chdir(ROOT)


@pytest.fixture
def command():
    """The `--json` of the command."""
    return lambda *words: json.loads(subprocess.check_output([COMMAND, *words, "--json"]))


@pytest.fixture
def dwarf(at_root):
    return esilwars.load("warriors/dwarf.x86-32.asm")


@pytest.fixture
def imp(at_root):
    return esilwars.load("warriors/imp.x86-32.asm")
