"""Drives Chromium through a contest, and then through its report, at a phone's and a projector's width.

usage: browser.py ESILWARS_SERVER ESILWARS SCREENSHOT_FOLDER
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

from playwright.sync_api import Browser, Locator, Page, expect, sync_playwright
from running import ROOT, Server, running

SETTINGS = 'title = "Club night"\njoin_code = "sesame"\n[rules]\nalignment = 32\nmax_ticks = 600\n'
MARKUP = "<img src=x onerror=alert(1)>"
SIZES = {390: 844, 1920: 1080}
QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
]


class Visitor:
    """One person's browser. Any script error, breach of the policy or alert is a fault."""

    def __init__(self, browser: Browser, shots: Path) -> None:
        self.page: Page = browser.new_context(viewport={"width": 1920, "height": 1080}).new_page()
        self.shots = shots
        self.faults: list[str] = []
        self.page.on("pageerror", lambda error: self.faults.append(str(error)))
        self.page.on(
            "console", lambda line: self.faults.append(line.text) if "Policy" in line.text else None
        )
        self.page.on(
            "dialog",
            lambda box: box.accept() if box.type == "confirm" else self.faults.append(box.message),
        )

    def button(self, name: str) -> Locator:
        return self.page.get_by_role("button", name=re.compile(name)).first

    def tab_to(self, control: Locator) -> None:
        expect(control).to_be_visible()
        for _ in range(150):
            if control.evaluate("control => control === document.activeElement"):
                return
            self.page.keyboard.press("Tab")
        raise AssertionError(f"the keyboard does not reach {control}")

    def press(self, name: str) -> None:
        self.tab_to(self.button(name))
        self.page.keyboard.press("Enter")

    def type(self, selector: str, text: str) -> None:
        self.tab_to(self.page.locator(selector))
        self.page.keyboard.press("Control+A")
        self.page.keyboard.insert_text(text)

    def sees(self, text: str, selector: str = "main") -> None:
        expect(self.page.locator(selector).first).to_contain_text(text)

    def look(self, name: str) -> None:
        """Takes screenshots, and checks that nothing is cut off at the side."""
        for width, height in SIZES.items():
            self.page.set_viewport_size({"width": width, "height": height})
            self.page.screenshot(path=self.shots / f"{name}-{width}.png", full_page=True)
            wide = self.page.locator("html, .card, .scroll, .bracket").evaluate_all(
                "all => all.filter(box => box.scrollWidth > box.clientWidth + 1).map(box => box.outerHTML.slice(0, 99))"
            )
            assert not wide, f"{name} at {width}: {wide}"
        assert not self.page.locator("img[src=x]").count()
        assert not self.faults, self.faults

    def watch(self) -> None:
        """Steps, seeks and plays the round on the page."""
        self.press("^End")
        self.sees("The fatal instruction is", ".round-ending")
        self.tab_to(self.page.get_by_role("slider"))
        self.page.keyboard.press("Home")
        self.sees("tick 0 of", ".round-clock")
        start = self.page.locator("canvas").screenshot()
        self.press("^Step")
        expect(self.page.get_by_role("slider")).to_have_value("1")
        self.press("^Play")
        expect(self.page.get_by_role("slider")).not_to_have_value("1")
        self.page.keyboard.press("Enter")
        self.press("^End")
        assert self.page.locator("canvas").screenshot() != start


def write_and_enter(player: Visitor, server: Server) -> None:
    player.page.goto(server.url)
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
    player.sees("3✕ error", ".gutter")
    player.look("error")
    player.press("^Line 3")
    for key in ["Delete"] * 3 + list("jmp"):
        player.page.keyboard.press(key)
    player.sees("3ebfd2", ".gutter")
    player.page.reload()
    expect(player.page.locator("#source")).to_have_value(f"; {MARKUP}\nagain: inc eax\n  jmp again")

    player.press("^Try")
    player.sees("Your draft won")
    player.press("watch a loss against carpet")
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
    player.sees("Secret until the contest closes")
    player.page.get_by_role("link", name=MARKUP).click()
    player.sees("these are secret")
    expect(player.page.locator("canvas")).to_be_hidden()

    organiser.page.goto(f"{server.url}/projector")
    organiser.sees("Join at")
    organiser.look("projector-open")
    organiser.page.goto(f"{server.url}/organiser")
    organiser.type("#secret", server.secret)
    organiser.press("^Sign in")
    organiser.press("^Remove imp")
    expect(organiser.page.locator("#standings")).not_to_contain_text("imp fan")
    organiser.press("^Close")
    organiser.sees("Closed", "#state")
    organiser.press("^Export")
    organiser.sees("export-1")
    organiser.look("organiser")
    organiser.page.goto(f"{server.url}/projector")
    expect(organiser.page.get_by_role("slider")).to_have_value(re.compile("[1-9]."))
    organiser.look("projector-closed")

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
        reader.look(f"report-{name}")


def main() -> None:
    program, esilwars, shots = map(Path, sys.argv[1:])
    chromium = os.environ.get("CHROMIUM") or shutil.which("chromium")
    expect.set_options(timeout=120_000)
    with running(program, SETTINGS) as server, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=QUIET)
        player, organiser = Visitor(browser, shots), Visitor(browser, shots)
        write_and_enter(player, server)
        follow_and_close(player, organiser, server)
        organiser.page.close()
        read_reports(player, esilwars, server)
    print("The pages work.")


if __name__ == "__main__":
    main()
