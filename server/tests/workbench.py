"""Drives Chromium through the workbench, on the contest server and on the playground.

usage: workbench.py ESILWARS_SERVER ESILWARS PLAYGROUND_FOLDER SCREENSHOT_FOLDER [SCENE...]
The scene `speed` runs only when it is named. It prints figures, and asserts none.
"""

import json
import re
import statistics
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import playground
from playwright.sync_api import expect
from running import ROOT, Server, running
from visitor import Visitor, visitors

SITTER = "again: inc eax\n  jmp again"
# The time from the next key until the element's text changes to something that has these words.
STOPWATCH = """([selector, words]) => { window.took = new Promise((resolve) => {
  const element = document.querySelector(selector);
  addEventListener("keydown", () => {
    const start = performance.now();
    new MutationObserver(() => element.textContent.includes(words) && resolve(performance.now() - start))
      .observe(element, { childList: true });
  }, { once: true, capture: true });
}) }"""


@dataclass
class Site:
    name: str
    url: str
    esilwars: Path
    guide: Any


def try_draft(user: Visitor, source: str) -> None:
    user.write(source)
    user.page.keyboard.press("Control+Enter")
    user.sees("Your draft won", ".actions .status")


def editing(user: Visitor, site: Site) -> None:
    page = user.page
    for card in site.guide["architectures"]:
        page.select_option("#arch", card["name"])
        user.has_draft(card["starter"])
        for token in ["comment", "mnemonic", "register", "number", "label"]:
            expect(page.locator(f"#source .{token}").first).to_be_visible()
        expect(page.locator(".listing .cost").first).to_have_text(re.compile(r"\d"))
        expect(page.locator("#messages li")).to_have_count(0)
        user.sees(card["instructions"][0][0], "#card")
    page.select_option("#arch", "x86-32")
    user.write("nop\n  mvo eax, 1\n  jpm 0")
    expect(page.locator(".cm-lintRange-error")).to_have_text(["mvo", "jpm"])
    page.keyboard.press("Control+z")
    user.sees("A bomber", "#source")
    user.write("mov [edi], eax")
    user.sees("89071", ".listing")
    page.locator("#source .mnemonic").hover()
    user.sees("Writes 4 bytes of memory at edi.ESIL: eax,edi,=[4]", ".cm-tooltip")
    page.keyboard.press("F2")
    user.sees("Writes 4 bytes", "#explained")
    page.reload()
    user.has_draft("mov [edi], eax")
    with page.expect_download() as download:
        user.button("^Download").click()
    assert download.value.suggested_filename == "warrior.x86-32.asm"
    assert download.value.path().read_text() == "mov [edi], eax"


def drafts(user: Visitor, site: Site) -> None:
    user.write("; mine")
    user.page.select_option("#others", label="dwarf")
    user.do("^Load", "under Earlier drafts")
    user.sees("Dwarf", "#source")
    user.page.reload()
    user.page.select_option("#others", label="unnamed: ; mine")
    user.button("^Load").click()
    user.has_draft("; mine")
    user.sees("Saved", "#saved")
    tab = user.tab(site.url)
    tab.write("; the tab's")
    tab.sees("Saved", "#saved")
    user.write("; the first's")
    user.sees("; the tab's", "#conflict")
    user.button("^Keep the other").click()
    user.has_draft("; the tab's")
    user.sees("; the first's", "#others")


def trying(user: Visitor, site: Site) -> None:
    try_draft(user, (ROOT / "warriors/dwarf.x86-32.asm").read_text())
    command: list[str | Path] = [site.esilwars, "score", ROOT / "warriors/dwarf.x86-32.asm"]
    command += sorted((ROOT / "warriors").glob("*.asm"))
    flags = ["--samples", "100", "--seed", "0", "--cpu", "hardware", "--json"]
    score = json.loads(subprocess.run([*command, *flags], capture_output=True, check=True).stdout)
    rows = [row.split("\t") for row in user.page.locator(".trial tbody tr").all_inner_texts()]
    shown = {row[0].split()[0]: int(row[1].strip("%\n")) for row in rows}
    assert list(shown.values()) == sorted(shown.values())
    assert len(score["opponents"]) >= 20
    for one in score["opponents"]:
        assert shown[one["name"]] == round(100 * one["won"]), one
    expect(user.page.locator("#outdated")).to_be_hidden()
    user.page.keyboard.type(" ")
    expect(user.page.locator("#outdated")).to_be_visible()
    user.do("^Watch a loss", "your draft dies on tick")
    expect(user.page.locator("#older-round")).to_be_visible()


def debugging(user: Visitor, _: Site) -> None:
    page = user.page
    try_draft(user, SITTER)
    user.button("^Watch a loss against dwarf").click()
    user.sees("dwarf wrote to", "#blame")
    user.sees("(its line 16). It hit line", "#blame")
    expect(page.locator("#source .hit")).to_have_count(1)
    hit = re.findall(r"On tick (\d+)", page.locator("#blame").inner_text())[0]
    user.button("^Go to the hit").click()
    user.sees(f"tick {hit} of", ".round-clock")
    user.button("^Start$").click()
    page.locator("#source").click()
    page.keyboard.press("F9")
    page.keyboard.press("F4")
    expect(page.locator("#source .current")).to_have_text("jmp again")
    expect(user.button("^Play")).to_be_visible()
    expect(page.locator(".registers mark").first).to_have_text("eax 1")
    expect(page.locator(".source .current")).to_have_count(2)
    # The opponent has run one instruction in between.
    for _step in range(2):
        page.keyboard.press("F7")
    expect(page.locator("#source .current")).to_have_text("again: inc eax")
    user.sees("eax 0", ".registers")
    page.keyboard.press("F8")
    user.sees("eax 1", ".registers")
    page.get_by_text("The arena's bytes").click()
    user.sees("40 eb fd", "#bytes")

    page.locator("#source").click()
    page.keyboard.press("F9")
    page.locator(".source").nth(1).locator(".cm-lineNumbers").get_by_text("7", exact=True).click()
    page.keyboard.press("F4")
    expect(page.locator(".round-next").nth(1)).to_contain_text("line 7")
    expect(user.button("^Play")).to_be_visible()


def lessons(user: Visitor, site: Site) -> None:
    user.write("; mine")
    user.button("^Start the lessons").click()
    for lesson in site.guide["lessons"]:
        user.page.select_option("#lesson-arch", lesson["arch"])
        user.button(f"^{lesson['title']}").click()
        user.has_draft(lesson["start"])
        check(user, "Not yet")
        user.write(lesson["solution"])
        check(user, "Goal met")
    user.page.reload()
    user.has_draft(site.guide["lessons"][-1]["solution"])
    expect(user.page.locator(".lessons .good")).to_have_count(5)
    user.button("^Back to my draft").click()
    user.has_draft("; mine")


def check(user: Visitor, outcome: str) -> None:
    """A script is quicker than the server allows a player to be, so it may have to wait."""
    status = user.page.locator(".actions .status")
    while True:
        user.page.keyboard.press("Control+Enter")
        expect(status).to_contain_text(re.compile(f"{outcome}|too many"))
        if outcome in status.inner_text():
            return
        user.page.wait_for_timeout(1000)


def looks(user: Visitor, site: Site) -> None:
    page = user.page

    def look(name: str, outcome: str) -> None:
        expect(page.locator(outcome).first).to_be_in_viewport()
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), name
        user.audit(f"{site.name}-{name}-{width}")

    starter = site.guide["architectures"][0]["starter"]
    for width, height in [(1280, 800), (390, 844)]:
        page.set_viewport_size({"width": width, "height": height})
        page.get_by_role("tab", name="Rules").click()
        page.locator(".tabs").evaluate("tabs => innerWidth < 600 && tabs.scrollIntoView()")
        expect(page.locator("#rules dl")).to_be_in_viewport(ratio=1)
        look("rules", "#rules")
        page.get_by_role("tab", name="Rules").press("ArrowRight")
        look("card", ".costs")
        user.write("nop\n  jpm 0")
        user.do("^Try", "✕ line 2: unknown")
        look("error", "#messages li")
        try_draft(user, starter)
        look("results", ".trial tbody tr")
        user.press("^Watch a loss against dwarf")
        user.sees("dies on tick", "#blame")
        look("round", "#blame")
        page.get_by_role("tab", name="Lessons").click()
        user.press("^A first bomb")
        user.do("^Check my code", "Not yet")
        look("lesson", "#verdict")
        user.button("^Back to my draft").click()


def connection(user: Visitor, site: Site) -> None:
    for file in ["main.js?*", "api/guide" if site.name == "server" else "engine.wasm"]:
        user.page.route(f"**/{file}", lambda route: route.abort())
        user.page.reload()
        expect(user.page.get_by_text("Trying again").locator("visible=true")).to_have_count(1)
        user.page.unroute(f"**/{file}")
        user.sees("of 512 bytes", "#size")
        expect(user.page.locator("#offline")).to_be_hidden()


def secrets(user: Visitor, server: Server) -> None:
    for name, source in [("ann", "a: jmp a ; hidden words"), ("bob", "int3 ; hidden words")]:
        token = server.post("players", {"name": name})["token"]
        server.post("warriors", {"name": name, "arch": "x86-32", "source": source}, token)
    user.page.goto(f"{server.url}/pairs/1/2")
    user.sees("these are secret")
    server.post("organiser/open", {"rounds": True}, server.secret)
    user.sees("It died at its own byte 0", "#blame")
    user.sees("Its source is secret", ".sources")
    assert "hidden" not in json.dumps(server.get("pairs/1/2/rounds/0"))
    server.post("organiser/open", {"rounds": True, "sources": True}, server.secret)
    user.button("^Another round").click()
    user.sees("hidden words", ".source .cm-content")
    user.look("pair-debugger")


def speed(user: Visitor, site: Site) -> None:
    def median(selector: str, words: str, key: str, pause: int) -> str:
        times = []
        for _ in range(11):
            user.page.evaluate(STOPWATCH, [selector, words])
            user.page.keyboard.press(key)
            times.append(user.page.evaluate("window.took"))
            user.page.wait_for_timeout(pause)
        return f"median {statistics.median(times[1:]):.0f} ms, most {max(times[1:]):.0f} ms"

    user.page.locator("#source").click()
    print("assemble:", median("#size", "bytes", "Space", 150))
    print("try:", median(".actions .status", "won", "Control+Enter", 300))


def main() -> None:
    program, esilwars, folder, shots = map(Path, sys.argv[1:5])
    wanted = sys.argv[5:]
    shared = [editing, drafts, trying, debugging, lessons, looks, connection]
    with running(program) as server, playground.hosted(folder) as url, visitors(shots) as visit:
        guide = server.get("guide")
        sites = [
            Site("server", server.url, esilwars, guide),
            Site("playground", url, esilwars, guide),
        ]
        for site in sites:
            for scene in [*shared, speed]:
                if scene.__name__ not in wanted and (wanted or scene is speed):
                    continue
                user = visit(site.url)
                user.page.set_viewport_size({"width": 1280, "height": 800})
                if site.name == "server":
                    user.join(site.url, scene.__name__)
                    user.button("^I have").click()
                user.sees("of 512 bytes", "#size")
                scene(user, site)
                user.page.context.close()
                print(f"{site.name} {scene.__name__}: ok", flush=True)
        if not wanted or "secrets" in wanted:
            secrets(visit(server.url), server)
            print("server secrets: ok", flush=True)
        for own in playground.SCENES:
            if not wanted or own.__name__ in wanted:
                user = visit(url)
                user.sees("of 512 bytes", "#size")
                own(user, playground.Setup(url, folder, esilwars))
                user.page.context.close()
                print(f"playground {own.__name__}: ok", flush=True)


if __name__ == "__main__":
    main()
