"""Drives Chromium through a contest, and then through its report, at a phone's and a projector's width.

usage: browser.py ESILWARS_SERVER ESILWARS SCREENSHOT_FOLDER
"""

import re
import subprocess
import sys
from pathlib import Path

from playwright.sync_api import expect
from running import ROOT, Server, running
from visitor import Visitor, visitors

SETTINGS = 'title = "Club night"\njoin_code = "sesame"\n[rules]\nalignment = 32\nmax_ticks = 600\n'
MARKUP = "<img src=x onerror=alert(1)>"


def write_and_enter(player: Visitor, server: Server) -> None:
    player.type("#player-name", MARKUP)
    player.type("#join-code", "wrong")
    player.press("^Join")
    player.sees("join code is missing or wrong")
    player.look("join")
    player.type("#join-code", "sesame")
    player.press("^Join")
    player.sees("of 512 bytes", "#size")

    player.type("#source", f"; {MARKUP}\nagain: inc eax\n  jpm again")
    player.sees("Line 3", "#messages")
    player.sees("✕ error", ".listing")
    player.look("error")
    player.press("^Line 3")
    for key in ["Delete"] * 3 + list("jmp"):
        player.page.keyboard.press(key)
    player.sees("ebfd2", ".listing")
    player.page.reload()
    player.has_draft(f"; {MARKUP}\nagain: inc eax\n  jmp again")

    player.press("^Try")
    player.sees("Your draft won")
    player.press("Watch a loss against carpet")
    player.sees("carpet", ".round-listings")
    player.watch()
    player.type("#warrior-name", MARKUP)
    player.press("^Submit")
    player.sees(f"{MARKUP} is number", "#entered")
    player.look("write")


def enter_others(server: Server) -> None:
    for name in [
        "carpet.x86-32",
        "dwarf.x86-32",
        "avalanche.arm-32",
        "imp.x86-32",
        "hopper.x86-64",
        "lookout.arm-32",
    ]:
        token = server.post("players", {"name": f"{name.split('.')[0]} fan", "code": "sesame"})[
            "token"
        ]
        source = (ROOT / "warriors" / f"{name}.asm").read_text()
        server.post(
            "warriors",
            dict(zip(["name", "arch"], name.split("."), strict=True), source=source),
            token,
        )


def follow_and_close(player: Visitor, organiser: Visitor, server: Server) -> None:
    player.page.goto(f"{server.url}/standings")
    player.sees(MARKUP)
    enter_others(server)
    player.sees("lookout")
    player.sees("Every pair has played")
    player.look("standings")
    player.page.get_by_role("link", name="carpet").click()
    player.sees("Secret until the organiser")
    player.page.get_by_role("link", name=MARKUP).click()
    player.sees("these are secret")
    expect(player.page.locator("canvas")).to_be_hidden()

    organiser.page.goto(f"{server.url}/organiser")
    organiser.type("#secret", server.secret)
    organiser.press("^Sign in")
    organiser.press("^Remove imp")
    expect(organiser.page.locator("#standings")).not_to_contain_text("imp fan")
    organiser.press("^Close")
    organiser.sees("Closed", "#state")
    organiser.do("^Show sources", "Everyone can read every source")
    organiser.press("^Export")
    organiser.sees("export-1")
    organiser.look("organiser")

    player.watch()
    player.look("pair")
    player.page.get_by_role("link", name=MARKUP).click()
    player.sees(MARKUP, "#listing")
    player.look("warrior")


def read_reports(reader: Visitor, esilwars: Path, server: Server) -> None:
    reader.page.context.set_offline(True)
    (server.folder / "export-1/dwarf fan/a long name that is passed over.x86-32.asm.rtf").touch()
    (server.folder / "export-1/dwarf fan/broken.asm").write_text("mvo eax, 1 ; " + "long " * 20)
    for name in ["exact", "elimination", "melee"]:
        out = server.folder / name
        command = [
            str(esilwars),
            "tournament",
            str(server.folder / "export-1"),
            "--format",
            name,
            "--out",
            str(out),
        ]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        reader.page.goto((out / "report.html").as_uri())
        reader.button("^End").click()
        reader.sees(" dies on tick", ".round-ending")
        reader.sees(MARKUP, ".standings")
        reader.look(f"report-{name}")


def read_team_and_feedback(reader: Visitor, esilwars: Path, server: Server) -> None:
    def run(*words: str | Path) -> None:
        subprocess.run([esilwars, *words], check=True, stdout=subprocess.DEVNULL)

    export, teams, graded = (server.folder / name for name in ["export-1", "teams", "graded"])
    run("tournament", export, "--teams", "--format", "round-robin", "--seed", "1", "--out", teams)
    reader.page.goto((teams / "report.html").as_uri())
    reader.button("^End").click()
    expect(reader.page.locator(".round-ending b")).to_have_text(re.compile("^Team .* wins on tick"))
    run("grade", export, "--against", ROOT / "warriors/avalanche.arm-32.asm", "--out", graded)
    reader.page.goto(next((graded / "feedback").glob("*lookout*.html")).as_uri())
    reader.button("^End").click()
    reader.sees(" dies on tick", ".round-ending")


def main() -> None:
    program, esilwars, shots = map(Path, sys.argv[1:])
    with running(program, SETTINGS) as server, visitors(shots) as visit:
        player, organiser = visit(server.url), visit(server.url)
        write_and_enter(player, server)
        follow_and_close(player, organiser, server)
        organiser.page.close()
        read_reports(player, esilwars, server)
        read_team_and_feedback(player, esilwars, server)
    print("The pages work.")


if __name__ == "__main__":
    main()
