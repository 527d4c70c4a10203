"""A warrior against a field."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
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
        self._answer = answer
        self.name: str = answer["name"]
        self.points: float = answer["points"]
        self.won: float = answer["won"]
        self.lost: float = answer["lost"]
        self.timeout: float = answer["timeout"]

    @property
    def json(self) -> dict[str, Any]:
        return self._answer

    @property
    def interval(self) -> tuple[float, float] | None:
        """The 95% confidence interval of `points`. `None` if they are exact."""
        intervals = self._answer["confidence_interval"]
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


@dataclass(frozen=True)
class Query:
    """All of a request but its candidates."""

    field: list[Warrior]
    samples: int | None
    seed: int
    deaths: bool
    rules: Rules | None

    @property
    def has_deaths(self) -> bool:
        """They add little to an exact score, so that is never played twice."""
        return self.deaths or self.samples is None

    def ask(self, op: str, **candidates: object) -> dict[str, Any]:
        keys = {"samples": self.samples, "seed": self.seed, "deaths": self.has_deaths}
        return ask(op, self.rules, field=to_requests(self.field), **keys, **candidates)


class Score(Figures):
    """A warrior's figures against the whole field."""

    def __init__(self, answer: dict[str, Any], warrior: Warrior, query: Query) -> None:
        super().__init__(answer)
        self.exact: bool = answer["exact"]
        self._warrior, self._query = warrior, query

    @property
    def json(self) -> dict[str, Any]:
        """The keys of `score --json`. If deaths were left out, the same rounds are played again."""
        if not self._query.has_deaths:
            query = replace(self._query, deaths=True, rules=self._answer["rules"])
            self._answer = query.ask("score", warrior=to_request(self._warrior))
            self._query = query
        return self._answer

    @cached_property
    def opponents(self) -> list[Opponent]:
        """The worst for the warrior first."""
        return [Opponent(opponent, self._query.field) for opponent in self.json["opponents"]]


def score(
    warrior: Warrior,
    field: Iterable[Warrior],
    samples: int | None = None,
    *,
    seed: int = 0,
    deaths: bool = False,
    rules: Rules | None = None,
) -> Score:
    """Plays every placement against each opponent, or so many samples.

    A sampled score finds its deaths when `sites`, `opponents` or `json` is first read.
    `deaths=True` finds them at once, which is quicker if they will be read.
    """
    query = Query(list(field), samples, seed, deaths, rules)
    return Score(query.ask("score", warrior=to_request(warrior)), warrior, query)


@overload
def score_many(
    warriors: Iterable[Warrior],
    field: Iterable[Warrior],
    samples: int | None = None,
    *,
    seed: int = 0,
    deaths: bool = False,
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
    deaths: bool = False,
    rules: Rules | None = None,
    return_errors: Literal[True],
) -> list[Score | Error]: ...
def score_many(
    warriors: Iterable[Warrior],
    field: Iterable[Warrior],
    samples: int | None = None,
    *,
    seed: int = 0,
    deaths: bool = False,
    rules: Rules | None = None,
    return_errors: bool = False,
) -> list[Score] | list[Score | Error]:
    """`score` for each of the warriors, in order, on all cores.

    With `return_errors`, a warrior that the rules refuse gets its error in the list, and none is raised.
    """
    candidates, query = list(warriors), Query(list(field), samples, seed, deaths, rules)
    answers = query.ask("score-many", warriors=to_requests(candidates))["scores"]
    results = [
        from_answer(answer) if "error" in answer else Score(answer, warrior, query)
        for warrior, answer in zip(candidates, answers)
    ]
    for result in results:
        if isinstance(result, Error) and not return_errors:
            raise result
    return results
