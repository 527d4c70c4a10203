"""One round, an instruction at a time."""

import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from . import _notebook
from ._engine import Stepper
from ._requests import Rules, ask, encode
from ._warrior import Warrior, to_requests


@dataclass(frozen=True)
class Placement:
    """Each warrior's address, and the number of the one that moves first."""

    addresses: tuple[int, ...]
    first: int = 0


def placement_of(answer: dict[str, Any]) -> Placement:
    return Placement(tuple(answer["addresses"]), answer["first"])


def placement_request(at: Placement | Sequence[int] | None) -> dict[str, Any] | None:
    if at is None:
        return None
    return asdict(at if isinstance(at, Placement) else Placement(tuple(at)))


@dataclass(frozen=True)
class Step:
    """An instruction that has run. `reads` and `writes` are ranges of addresses."""

    tick: int
    warrior: int
    address: int
    text: str
    cost: int
    reads: list[range]
    writes: list[range]
    is_fatal: bool


@dataclass(frozen=True)
class Death:
    """`address` is the fatal instruction's, and `why` is the debugger's explanation."""

    warrior: int
    cause: str
    address: int
    tick: int
    why: str
    access: int | None = None


class Round:
    """A round at tick 0: at a placement, or else the first of the match with `seed`.

    Iterating plays it, and gives each `Step`. A notebook shows it as the round player.
    """

    def __init__(
        self,
        warriors: Iterable[Warrior],
        at: Placement | Sequence[int] | None = None,
        *,
        seed: int = 0,
        rules: Rules | None = None,
    ) -> None:
        self.warriors, self._rules = list(warriors), rules
        lineup = to_requests(self.warriors)
        self._stepper = Stepper(encode(rules, warriors=lineup, at=placement_request(at), seed=seed))
        self.placement = placement_of(json.loads(self._stepper.state()[2]))

    @property
    def tick(self) -> int:
        return self._stepper.state()[0]

    @property
    def is_over(self) -> bool:
        return self._stepper.state()[1]

    @property
    def winner(self) -> int | None:
        """Its place among the warriors. `None` until the end, and after a timeout."""
        winner: int | None = json.loads(self._stepper.state()[2])["winner"]
        return winner

    @property
    def arena(self) -> bytes:
        return self._stepper.arena()

    def step(self) -> Step | None:
        """Runs one instruction. Gives `None` when the round is over."""
        if (answer := self._stepper.step()) is None:
            return None
        step = json.loads(answer)
        for key in ("reads", "writes"):
            step[key] = [range(start, start + length) for start, length in step[key]]
        return Step(**step)

    def go_to(self, tick: int) -> None:
        """Goes forward or back, at most to the round's end."""
        self._stepper.go_to(tick)

    def finish(self) -> None:
        """Plays to the end."""
        self.go_to(2**63)

    def registers(self, warrior: int) -> dict[str, int]:
        """The general registers, the program counter and the flags."""
        return dict(self._stepper.registers(warrior))

    def memory(self, address: int, length: int) -> bytes:
        """Bytes of the arena or the stack."""
        return self._stepper.memory(address, length)

    def death(self, warrior: int) -> Death | None:
        """`None` while it lives."""
        answer = self._stepper.death(warrior)
        return None if answer is None else Death(**json.loads(answer))

    def __iter__(self) -> Iterator[Step]:
        return iter(self.step, None)

    def __repr__(self) -> str:
        return f"Round({self.warriors}, {self.placement}, tick={self.tick})"

    def _repr_html_(self) -> str:
        warriors, at = to_requests(self.warriors), placement_request(self.placement)
        return _notebook.player(ask("round", self._rules, warriors=warriors, at=at))
