"""A warrior against a field."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, overload

from ._errors import Error, from_answer
from ._requests import Rules, ask
from ._round import Placement, placement_of
from ._warrior import Warrior, to_request, to_requests


@dataclass(frozen=True)
class Site:
    """Where and how the warrior dies in `share` of its rounds. `line` is `None` away from its code."""

    share: float
    cause: str
    offset: int | None
    line: int | None
    address: int | None
    text: str


class Figures:
    """Points, where a match won is 1 and a draw half, and the shares of rounds."""

    def __init__(self, answer: dict[str, Any]) -> None:
        self.json = answer
        self.name: str = answer["name"]
        self.points: float = answer["points"]
        self.won: float = answer["won"]
        self.lost: float = answer["lost"]
        self.timeout: float = answer["timeout"]

    @property
    def interval(self) -> tuple[float, float] | None:
        """The 95% confidence interval of `points`. `None` if they are exact."""
        intervals = self.json["confidence_interval"]
        return tuple(intervals["points"]) if intervals else None

    @cached_property
    def sites(self) -> list[Site]:
        """Where the warrior dies most, the likeliest first."""
        return [Site(**site) for site in self.json["sites"]]

    def __repr__(self) -> str:
        figures = f"points={self.points:.3f}, interval={self.interval}, won={self.won:.3f}"
        return f"{type(self).__name__}(name={self.name!r}, {figures})"


class Opponent(Figures):
    """How the warrior does against the opponent of this `name`."""

    def __init__(self, answer: dict[str, Any], field: list[Warrior]) -> None:
        super().__init__(answer)
        self.warrior: Warrior = field[answer["index"]]
        self.loss: Placement | None = answer["loss"] and placement_of(answer["loss"])
        """A round that the scored warrior loses, when it is named first."""


class Score(Figures):
    """`json` has the keys of `score --json`."""

    def __init__(self, answer: dict[str, Any], field: list[Warrior]) -> None:
        super().__init__(answer)
        self.exact: bool = answer["exact"]
        self._field = field

    @cached_property
    def opponents(self) -> list[Opponent]:
        """The worst for the warrior first."""
        return [Opponent(opponent, self._field) for opponent in self.json["opponents"]]


def score(
    warrior: Warrior,
    field: Iterable[Warrior],
    samples: int | None = None,
    *,
    seed: int = 0,
    deaths: bool = True,
    rules: Rules | None = None,
) -> Score:
    """Plays every placement against each opponent, or so many samples.

    `deaths=False` saves time, and leaves `sites` empty and each `loss` at `None`.
    """
    others = list(field)
    keys = {"field": to_requests(others), "samples": samples, "seed": seed, "deaths": deaths}
    return Score(ask("score", rules, warrior=to_request(warrior), **keys), others)


@overload
def score_many(
    warriors: Iterable[Warrior],
    field: Iterable[Warrior],
    samples: int | None = None,
    *,
    seed: int = 0,
    deaths: bool = True,
    rules: Rules | None = None,
    return_errors: Literal[False] = False,
) -> list[Score]: ...
@overload
def score_many(
    warriors: Iterable[Warrior],
    field: Iterable[Warrior],
    samples: int | None = None,
    *,
    seed: int = 0,
    deaths: bool = True,
    rules: Rules | None = None,
    return_errors: Literal[True],
) -> list[Score | Error]: ...
def score_many(
    warriors: Iterable[Warrior],
    field: Iterable[Warrior],
    samples: int | None = None,
    *,
    seed: int = 0,
    deaths: bool = True,
    rules: Rules | None = None,
    return_errors: bool = False,
) -> list[Score] | list[Score | Error]:
    """`score` for each of the warriors, in order, on all cores.

    With `return_errors`, a warrior that the rules refuse gets its error in the list, and none is raised.
    """
    others = list(field)
    keys = {"field": to_requests(others), "samples": samples, "seed": seed, "deaths": deaths}
    answers = ask("score-many", rules, warriors=to_requests(warriors), **keys)["scores"]
    results = [from_answer(one) if "error" in one else Score(one, others) for one in answers]
    for result in results:
        if isinstance(result, Error) and not return_errors:
            raise result
    return results
