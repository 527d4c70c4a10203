"""Warriors, from source, bytes and files."""

import builtins
import json
import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field
from os import PathLike

from . import _engine
from ._errors import Message
from ._requests import Rules, ask, engine


@dataclass(frozen=True)
class Line:
    """What one statement gave. `cost` is `None` for data, and `line` if there is no source."""

    line: int | None
    offset: int
    bytes: builtins.bytes
    source: str
    cost: int | None


@dataclass(frozen=True)
class Listing:
    """What `esilwars asm` shows."""

    lines: list[Line]
    warnings: list[Message]


@dataclass(frozen=True)
class Warrior:
    """Get one from `assemble`, `load` or `from_bytes`."""

    name: str
    arch: str
    bytes: builtins.bytes = field(repr=False)
    source: str | None = field(default=None, repr=False)

    def listing(self, *, rules: Rules | None = None) -> Listing:
        """Each line's bytes and cost, and the warnings."""
        answer = ask("assemble", rules, warrior=to_request(self))
        lines = [
            Line(
                row["line"], row["offset"], bytes.fromhex(row["bytes"]), row["source"], row["cost"]
            )
            for row in answer["lines"]
        ]
        return Listing(lines, [Message(**message) for message in answer["messages"]])


def to_request(warrior: Warrior) -> dict[str, str]:
    if not isinstance(warrior, Warrior):
        raise TypeError(
            f"expected a Warrior, from assemble() or load(), not {type(warrior).__name__}"
        )
    if warrior.source is None:
        return {"name": warrior.name, "arch": warrior.arch, "hex": warrior.bytes.hex()}
    return {"name": warrior.name, "arch": warrior.arch, "source": warrior.source}


def to_requests(warriors: Iterable[Warrior]) -> list[dict[str, str]]:
    return [to_request(warrior) for warrior in warriors]


def assemble(source: str, arch: str | None = None, *, name: str = "warrior") -> Warrior:
    """Raises `AssemblyError`. Without `arch` it is x86, and the source may choose the width."""
    request = json.dumps({"name": name, "arch": arch, "source": source})
    return Warrior(name, *engine().assemble(request), source)


def from_bytes(code: bytes, arch: str | None = None, *, name: str = "warrior") -> Warrior:
    """A warrior that has only machine code."""
    request = json.dumps({"name": name, "arch": arch, "hex": code.hex()})
    return Warrior(name, *engine().assemble(request))


def load(path: str | PathLike[str], arch: str | None = None) -> Warrior:
    """Reads source, or a `.bin` file. `arch` is for a file whose name has no tag."""
    return Warrior(*_engine.read_warrior(path, arch))


def load_field(
    path: str | PathLike[str], *more: str | PathLike[str], arch: str | None = None
) -> list[Warrior]:
    """The warriors in files and folders. It warns of each that is left out."""
    found, notes = _engine.read_field([path, *more], arch)
    for note in notes:
        warnings.warn(note, stacklevel=2)
    return [Warrior(*parts) for parts in found]
