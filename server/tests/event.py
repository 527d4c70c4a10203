"""Drives Chromium through what happens at a real event: shared computers, extra time, a projector.

usage: event.py ESILWARS_SERVER SCREENSHOT_FOLDER [SCENE...]
"""

import re
import shutil
import sys
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from pathlib import Path

from playwright.sync_api import expect
from running import ROOT, Server, running
from visitor import Visitor, visitors

Visit = Callable[[str], Visitor]

SETTINGS = 'title = "Club night"\n[rules]\nalignment = 64\nmax_ticks = 300\n'
FIXTURES = ROOT / "server/tests/fixtures"
SCREENS = [(1024, 768), (1280, 720), (1920, 1080)]
STORED = "JSON.stringify([{...localStorage}, {...sessionStorage}])"
# Whatever lies outside the screen, or runs over the edge of its box.
OVERFLOWING = """[...document.querySelectorAll("header > *, main *")].filter((one) => {
  const { right, bottom, top, width } = one.getBoundingClientRect();
  const isWide = one.scrollWidth > one.clientWidth + 1 && !one.closest(".round-code");
  return width > 0 && (right > innerWidth || bottom > innerHeight || top < 0 || isWide);
}).map((one) => one.outerHTML.slice(0, 99))"""


def enter(server: Server, player: str, name: str, source: str) -> None:
    token = server.post("players", {"name": player, "code": "sesame"})["token"]
    server.post("warriors", {"name": name, "arch": "x86-32", "source": source}, token)


def organiser_of(server: Server, visit: Visit) -> Visitor:
    organiser = visit("about:blank")
    organiser.sign_in(f"{server.url}/organiser", "#secret", server.secret)
    organiser.sees("Visible now")
    return organiser


def submit(player: Visitor, name: str, source: str, outcome: str) -> str:
    player.page.fill("#warrior-name", name)
    player.write(source)
    return player.do("^Submit", outcome)


def history(server: Server, visit: Visit) -> None:
    ann = visit(server.url)
    ann.join(server.url, "ann")
    assert not submit(ann, "first", "a: jmp a", "first is number")
    ann.answer = None
    with ann.page.expect_event("dialog"):
        submit(ann, "second", "nop", "first is number")
    assert [line["name"] for line in server.get("standings")["standings"]] == ["first"]
    ann.answer = ""
    expect(ann.page.locator(".actions .status")).to_be_empty()
    assert "replaces your entry “first”" in ann.do("^Submit", "second is number")
    ann.sees("replaced", "#history")
    ann.button("^Open submission 1").click()
    ann.has_draft("a: jmp a")
    assert "“second”" in ann.do("^Enter again submission 1", "first is number")
    expect(ann.page.locator("#history tbody tr")).to_have_count(3)
    ann.look("history")


def drafts(server: Server, visit: Visit) -> None:
    ann = visit(server.url)
    key = ann.join(server.url, "ann")
    ann.page.select_option("#arch", "arm-32")
    ann.write("; secret 1")
    ann.sees("Saved", "#saved")
    elsewhere = visit(server.url)
    elsewhere.sign_in(server.url, "#key", key)
    elsewhere.has_draft("; secret 1")

    tab = ann.tab(server.url)
    tab.has_draft("; secret 1")
    ann.write("; secret 2")
    ann.sees("Saved", "#saved")
    tab.write("; secret 3")
    tab.sees("; secret 2", "#conflict")
    tab.look("conflict")
    tab.button("^Keep the text below").click()
    tab.sees("Saved", "#saved")
    ann.write("; secret 4")
    ann.sees("; secret 3", "#conflict")
    ann.button("^Keep the other").click()
    ann.has_draft("; secret 3")

    server.kill()
    ann.write("; secret 5")
    ann.sees("Not saved", "#saved")
    server.restart()
    ann.sees("Saved", "#saved")
    elsewhere.page.reload()
    elsewhere.has_draft("; secret 5")

    tab.write("; secret 6")
    tab.sees("; secret 5", "#conflict")
    ann.button("^Sign out").click()
    for one in [ann, tab]:
        one.sees("Join the contest")
        assert one.page.evaluate(STORED) == "[{},{}]"
    ann.join(server.url, "bob")
    tab.sees("Entered by bob")
    tab.page.select_option("#arch", "arm-32")
    starters = {one["name"]: one["starter"] for one in server.get("contest")["architectures"]}
    tab.has_draft(starters["arm-32"])


def keys(server: Server, visit: Visit) -> None:
    """The second contest is of version 1, and the browser has what that release kept."""
    ann, first, old = visit(server.url), server.folder, server.folder / "old"
    key = ann.join(server.url, "new ann")
    old.mkdir()
    shutil.copy(FIXTURES / "contest-v1.sqlite", old / "contest.sqlite")
    kept = {"player": (FIXTURES / "contest-v1.token").read_text().strip(), "draft.x86-32": "; old"}
    ann.page.evaluate(
        "all => Object.entries(all).map(([k, v]) => localStorage.setItem(`esilwars.${k}`, v))", kept
    )
    ann.page.reload()
    ann.sees("Entered by new ann")
    ann.sees("hardware CPU", "header")
    server.restart(old)
    ann.sees("Entered by ann")
    ann.has_draft("; old")
    ann.sees("r2wars CPU", "header")
    server.restart(first)
    ann.sees("Entered by new ann")

    server.post("organiser/players/1/ban", {}, server.secret)
    ann.sees("no longer works")
    ann.page.fill("#key", key[1:])
    ann.do("^Sign in", "does not know")
    server.post("organiser/players/1/unban", {}, server.secret)
    ann.page.reload()
    ann.sees("Entered by new ann")


def deadlines(server: Server, visit: Visit) -> None:
    ann, organiser = visit(server.url), organiser_of(server, visit)
    ann.join(server.url, "ann")
    submit(ann, "first", "a: jmp a ; secret", "first is number")
    stranger = visit(f"{server.url}/warriors/1")
    for time, outcome in [("2130-03-26T02:30", "skips"), ("2130-06-01T18:00", "is open until")]:
        organiser.page.fill("#deadline", time)
        organiser.do("^Set the deadline", outcome)
    assert server.get("contest")["deadline"] == "2130-06-01T16:00:00Z"
    ann.sees("2130", "#state")
    soon = datetime.now(UTC) + timedelta(seconds=3)
    server.post("organiser/deadline", {"deadline": soon.isoformat()}, server.secret)
    expect(ann.button("^Closed")).to_be_disabled()
    organiser.sees("Submissions are closed")
    organiser.sees("Only you and its player can read a source", "#visible")
    stranger.sees("Closed", "#state")
    stranger.sees("Secret until")

    assert "Anyone who can reach" in organiser.do("^Show sources", "Everyone can read every source")
    stranger.sees("; secret", "#listing")
    assert "code has been shown" in organiser.do("^Reopen for 10", "Code was shown earlier")
    stranger.sees("Secret until")
    expect(ann.button("^Submit")).to_be_enabled()
    assert "code has been shown" in organiser.do("^Add 10", "is open until")
    expect(ann.page.locator("#time-left")).to_have_text(re.compile("^19:.. left"))

    organiser.page.fill("#freeze-minutes", "30")
    organiser.do("^Plan the freeze", "frozen for everyone but you")
    submit(ann, "second", "nop", "Its rank shows when")
    stranger.page.goto(f"{server.url}/standings")
    stranger.sees("frozen")
    stranger.sees("first", "#standings")
    organiser.do("^Close", "The contest is closed")
    organiser.do("^Start stage 2", "Stage 2 is open")
    ann.sees("stage 1", "#history")
    ann.do("^Enter again submission 1", "first is number")
    stranger.page.get_by_role("link", name="Stage 1").click()
    stranger.sees("second by ann")
    stranger.look("stage")
    organiser.do("^Export stage 1", "export-1")


def players(server: Server, visit: Visit) -> None:
    dwarf = (ROOT / "warriors/dwarf.x86-32.asm").read_text()
    ann, organiser = visit(server.url), organiser_of(server, visit)
    ann.join(server.url, "rude")
    submit(ann, "mine", dwarf, "mine is number")
    enter(server, "bob", "copy", dwarf)
    organiser.sees("Same bytes as mine by rude, entered earlier")
    organiser.sees("Same bytes as the built-in dwarf")
    organiser.answer = "ann"
    organiser.do("^Rename: rude", "mine by ann")
    ann.sees("Entered by ann")
    organiser.do("^New key: ann", "ann has a new key")
    ann.sees("no longer works")
    ann.sign_in(server.url, "#key", organiser.page.locator("#new-key code").inner_text())
    ann.sees("mine is number")
    organiser.look("organiser-players")
    organiser.do("^Ban: bob", "Lift the ban")
    expect(organiser.page.locator("#standings")).not_to_contain_text("copy")

    organiser.button("^Export").dblclick()
    organiser.sees("export-1")
    with organiser.page.expect_download() as download:
        organiser.button("^Download a backup").click()
    assert download.value.path().read_bytes().startswith(b"SQLite format 3")
    assert [path.name for path in server.folder.glob("export-*")] == ["export-1"]

    server.restart()
    organiser.page.reload()
    other = organiser_of(server, visit)
    with organiser.page.expect_navigation():
        organiser.button("^Replace the secret").click()
    organiser.sees("Visible now")
    other.sees("The secret has been replaced")
    other.page.fill("#secret", server.secret)
    other.do("^Sign in", "that is not the secret")


def fits(screen: Visitor, name: str) -> None:
    for width, height in SCREENS:
        screen.page.set_viewport_size({"width": width, "height": height})
        screen.page.screenshot(path=screen.shots / f"projector-{name}-{width}.png")
        outside = screen.page.evaluate(OVERFLOWING)
        assert not outside, f"{name} at {width}: {outside}"


def projector(server: Server, visit: Visit) -> None:
    (server.folder / "server.toml").write_text(f'join_code = "sesame"\n{SETTINGS}')
    server.restart()
    for number in range(12):
        source = (
            ROOT / f"warriors/{['dwarf', 'imp', 'carpet'][number % 3]}.x86-32.asm"
        ).read_text()
        names = [
            ("战" if number % 3 != 1 else "W") * 30 + f"{number:02}",
            "选手" * 15 + f"{number:02}",
        ]
        enter(server, names[1], names[0], source + "\nnop" * number)
    soon = datetime.now(UTC) + timedelta(minutes=90)
    server.post("organiser/deadline", {"deadline": soon.isoformat()}, server.secret)
    organiser = organiser_of(server, visit)
    link = organiser.page.get_by_role("link", name="with the join code").get_attribute("href")
    organiser.page.goto(f"{server.url}/projector")
    organiser.sees("The organiser has the join code")
    organiser.page.goto(f"{server.url}/#code=sesame")
    expect(organiser.page.locator("#join-code")).to_have_value("sesame")
    organiser.page.close()

    screen = visit(f"{server.url}{link}")
    screen.sees(server.url, "#invitation")
    screen.sees("sesame", "#invitation")
    screen.sees("1:29:", "#time-left")
    screen.sees("Every pair has played")
    expect(screen.page.locator("#qr")).to_have_attribute("width", re.compile("[34]."))
    expect(screen.page.locator("#screen")).to_be_hidden()
    fits(screen, "open")
    server.kill()
    expect(screen.page.locator("#offline")).to_be_visible()
    server.restart()
    server.post("organiser/open", {"rounds": True}, server.secret)
    expect(screen.page.locator("#offline")).to_be_hidden()
    screen.sees(" on tick", ".round-ending")
    fits(screen, "rounds")
    server.post("organiser/freeze", {"frozen": True}, server.secret)
    server.post("organiser/close", {}, server.secret)
    screen.sees("Results soon", "#winner")
    server.post("organiser/freeze", {"frozen": False}, server.secret)
    screen.sees(server.get("standings")["standings"][0]["name"], "#winner")
    fits(screen, "winner")


def main() -> None:
    program, shots, *wanted = sys.argv[1:]
    for scene in [history, drafts, keys, deadlines, players, projector]:
        if not wanted or scene.__name__ in wanted:
            with running(Path(program), SETTINGS) as server, visitors(Path(shots)) as visit:
                scene(server, visit)
            print(f"{scene.__name__}: ok", flush=True)


if __name__ == "__main__":
    main()
