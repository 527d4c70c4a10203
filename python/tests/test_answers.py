"""The package gives what the command does."""

import base64
import html
import json
import pickle
import re
from pathlib import Path

import pytest

import esilwars

DWARF, IMP = "warriors/dwarf.x86-32.asm", "warriors/imp.x86-32.asm"


def test_every_target_loads_and_assembles_alike():
    field = esilwars.load_field("warriors")
    assert len({warrior.arch for warrior in field}) == 11
    for warrior in field:
        assert esilwars.assemble(warrior.source, warrior.arch, name=warrior.name) == warrior
        assert b"".join(line.bytes for line in warrior.listing().lines) == warrior.bytes


def test_a_battle_is_the_command_s(command, dwarf, imp):
    played, expected = (
        esilwars.battle([dwarf, imp], seed=7),
        command("battle", DWARF, IMP, "--seed=7"),
    )
    assert (played.json, played.winner) == (expected, expected["winner"])
    assert esilwars.Round([dwarf, imp], seed=7).placement == played.rounds[0].placement


def test_odds_and_their_map_are_the_command_s(command, dwarf, imp):
    odds, expected = esilwars.odds(dwarf, imp), command("odds", DWARF, IMP)
    assert (list(odds.wins), list(odds.match_wins)) == (expected["wins"], expected["match"]["wins"])
    assert odds.exact and not esilwars.odds(dwarf, imp, 100).exact
    shown = re.search('base64,([^"]+)', odds._repr_html_())[1]
    assert base64.b64decode(shown) == odds.map() and odds.map().startswith(b"\x89PNG")


def test_exact_scores_add_up_to_a_ranking(command, dwarf, imp):
    score, ranking = esilwars.score(dwarf, [imp]), esilwars.rank([dwarf, imp])
    assert score.exact and score.interval is None
    assert score.points == command("score", DWARF, IMP)["points"]
    points = {row.name: row.points for row in ranking.standings}
    assert points == pytest.approx({"dwarf": score.points, "imp": 1 - score.points})


def test_each_loss_of_a_score_is_lost(dwarf):
    score = esilwars.score(dwarf, esilwars.load_field("warriors"), 100)
    assert score.interval[0] < score.points < score.interval[1]
    beaten = [opponent for opponent in score.opponents if opponent.lost > 0]
    assert len(beaten) > 10 and beaten[0].sites[0].line
    for opponent in beaten:
        assert esilwars.battle([dwarf, opponent.warrior], at=opponent.loss).winner == 1


def test_deaths_found_later_are_those_found_at_once(dwarf, imp):
    rules = {"cpu": "hardware", "max_ticks": 300}
    later, at_once = (
        esilwars.score(imp, [dwarf], 200, seed=3, rules=rules, deaths=now) for now in (False, True)
    )
    assert later.points == at_once.points and later.sites and later.json == at_once.json


def test_many_scores_are_those_of_one_at_a_time(dwarf, imp):
    huge = esilwars.from_bytes(b"\x90" * 600)
    first, refused, last = esilwars.score_many(
        [dwarf, huge, imp], [dwarf, imp], 40, return_errors=True
    )
    assert [first.json, last.json] == [
        esilwars.score(one, [dwarf, imp], 40).json for one in (dwarf, imp)
    ]
    assert "600 bytes" in refused.cause
    with pytest.raises(esilwars.AssemblyError):
        esilwars.score_many([dwarf, huge], [imp], 40)


def test_a_round_goes_step_by_step_and_back():
    writer = esilwars.assemble("mov eax, 0xcccccccc\nmov [0x100], eax\njmp $", name="writer")
    game = esilwars.Round([writer, esilwars.assemble("jmp $", name="sitter")], [0, 0x100])
    assert game.step().text.startswith("mov eax") and game.registers(0)["eax"] == 0xCCCCCCCC
    assert game.death(1) is None and game.memory(0x100, 2) == b"\xeb\xfe"
    steps = list(game)
    assert [step.writes for step in steps if step.writes] == [[range(0x100, 0x104)]]
    assert steps[-1].is_fatal and game.is_over and game.winner == 0
    death, tick = game.death(1), game.tick
    assert (death.cause, death.address, game.tick) == ("interrupt", 0x100, tick)
    assert "writer" in death.why and game.arena[0x100] == 0xCC
    game.go_to(0)
    assert (game.registers(0)["eax"], game.winner, game.arena[0x100]) == (0, None, 0xEB)


def test_a_round_in_a_notebook_keeps_names_as_text(imp):
    name = '</script><img src=x onerror="alert(1)">'
    frame = esilwars.battle([esilwars.assemble("int3", name=name), imp])._repr_html_()
    page = html.unescape(re.fullmatch('<iframe [^<>]*srcdoc="([^"]*)"></iframe>', frame)[1])
    assert page.count("</script>") == 1 and "<img" not in page
    assert json.loads(re.search(r"\)\((\{.*\}), false\)", page)[1])["warriors"][0]["name"] == name


def test_errors_have_line_and_cause(tmp_path: Path):
    (tmp_path / "bad.arm-32.asm").write_text("nop\n  b nowhere")
    for attempt in (
        lambda: esilwars.assemble("nop\n  b nowhere", "arm-32"),
        lambda: esilwars.load(tmp_path / "bad.arm-32.asm"),
    ):
        with pytest.raises(esilwars.AssemblyError) as caught:
            attempt()
        error = pickle.loads(pickle.dumps(caught.value))
        assert (error.line, error.column) == (2, 5) and "nowhere" in error.cause


@pytest.mark.parametrize(
    ("attempt", "cause"),
    [
        (lambda a: esilwars.assemble("nop", "vax"), "unknown architecture"),
        (lambda a: esilwars.load("no-such.asm"), "no-such.asm"),
        (lambda a: esilwars.battle([a]), "2 to 256 warriors"),
        (lambda a: esilwars.Round([a]), "2 to 256 warriors"),
        (lambda a: esilwars.battle([a, a], at=[0, 0]), "overlap"),
        (lambda a: esilwars.battle([a, a], seed=-1), "-1"),
        (lambda a: esilwars.battle([a, a], rules={"arena": 1}), "arena"),
        (lambda a: esilwars.score(a, [a], 0), "samples"),
        (lambda a: esilwars.Round([a, a]).registers(2), "no warrior 2"),
        (lambda a: esilwars.Round([a, a]).memory(2**64 - 1, 2), "no memory"),
    ],
)
def test_bad_input_is_refused(dwarf, attempt, cause):
    with pytest.raises(esilwars.Error, match=cause):
        attempt(dwarf)
