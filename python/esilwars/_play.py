"""Matches, odds and rankings. Each result's `json` has the keys of that command's `--json`."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from . import _notebook
from ._requests import Rules, ask
from ._round import Placement, Round, placement_of, placement_request
from ._warrior import Warrior, to_requests


@dataclass(frozen=True)
class RoundResult:
    """`winner` is `None` after a timeout."""

    placement: Placement
    winner: int | None
    ticks: int


@dataclass(frozen=True)
class Battle:
    """`winner` is a place among the warriors, or `None` for a draw."""

    winner: int | None
    rounds: list[RoundResult]
    warriors: list[Warrior]
    json: dict[str, Any] = field(repr=False)

    def round(self, number: int = 0) -> Round:
        """One of its rounds, from the start."""
        return Round(self.warriors, self.rounds[number].placement, rules=self.json["rules"])

    def _repr_html_(self) -> str:
        return self.round(-1)._repr_html_()


def battle(
    warriors: Iterable[Warrior],
    *,
    seed: int = 0,
    at: Placement | Sequence[int] | None = None,
    rules: Rules | None = None,
) -> Battle:
    """Plays a match, or with `at` one round."""
    lineup = list(warriors)
    answer = ask("battle", rules, warriors=to_requests(lineup), seed=seed, at=placement_request(at))
    rounds = [
        RoundResult(placement_of(one), one["winner"], one["ticks"]) for one in answer["rounds"]
    ]
    return Battle(answer["winner"], rounds, lineup, answer)


@dataclass(frozen=True)
class Odds:
    """The chances in a round and in a match, with the first warrior in the first seat."""

    wins: tuple[float, float]
    timeout: float
    match_wins: tuple[float, float]
    draw: float
    exact: bool
    warriors: tuple[Warrior, Warrior]
    json: dict[str, Any] = field(repr=False)
    _request: dict[str, Any] = field(repr=False)

    def map(self) -> bytes:
        """The PNG file of `odds --map`. It plays the rounds again."""
        return bytes.fromhex(ask("map", self.json["rules"], **self._request)["png"])

    def _repr_html_(self) -> str:
        a, b = (warrior.name for warrior in self.warriors)
        how = "Every placement" if self.exact else f"An estimate from {self.json['rounds']} rounds"
        caption = (
            f"{how}, on the {self.json['rules']['cpu']} CPU. Blue: {a} wins, {self.wins[0]:.2%}."
            f" Orange: {b} wins, {self.wins[1]:.2%}. Grey: a timeout, {self.timeout:.2%}."
            f" White: either, by who moves first. {a}'s address grows downwards, and {b}'s to the right."
        )
        return _notebook.odds_map(self.map(), caption)


def odds(
    a: Warrior, b: Warrior, samples: int | None = None, *, seed: int = 0, rules: Rules | None = None
) -> Odds:
    """Plays every placement of a pair, or so many samples."""
    request = {"warriors": to_requests([a, b]), "samples": samples, "seed": seed}
    answer = ask("odds", rules, **request)
    wins, match = tuple(answer["wins"]), answer["match"]
    chances = wins, answer["timeout"], tuple(match["wins"]), match["draw"]
    return Odds(*chances, answer["exact"], (a, b), answer, request)


@dataclass(frozen=True)
class Standing:
    rank: int
    name: str
    points: float


@dataclass(frozen=True)
class Ranking:
    """`standings` has the best first."""

    standings: list[Standing]
    json: dict[str, Any] = field(repr=False)


def rank(warriors: Iterable[Warrior], *, rules: Rules | None = None) -> Ranking:
    """Plays an exact round-robin."""
    answer = ask("rank", rules, warriors=to_requests(warriors))
    rows = answer["standings"]
    return Ranking([Standing(row["rank"], row["name"], row["points"]) for row in rows], answer)
