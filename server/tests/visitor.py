"""Chromium, as the browser tests use it."""

import os
import re
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Literal

from playwright.sync_api import BrowserContext, Dialog, Locator, Page, expect, sync_playwright
from running import ROOT

SIZES = {390: 844, 1920: 1080}
SCHEMES: list[Literal["light", "dark"]] = ["light", "dark"]
AXE = (ROOT / "node_modules/axe-core/axe.min.js").read_text()
SERIOUS = """async () => (await axe.run()).violations
  .filter(({ impact }) => impact === "serious" || impact === "critical")
  .map(({ id, nodes }) => [id, nodes[0].html.slice(0, 120), nodes[0].failureSummary])"""
QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
]


class Visitor:
    """One tab of a person's browser. Any script error, breach of the policy or alert is a fault."""

    def __init__(self, context: BrowserContext, shots: Path) -> None:
        self.page: Page = context.new_page()
        self.shots = shots
        self.faults: list[str] = []
        self.questions: list[str] = []
        self.answer: str | None = ""
        """What is typed into a dialog, or None to cancel it."""
        self.page.on("pageerror", lambda error: self.faults.append(str(error)))
        self.page.on(
            "console", lambda line: self.faults.append(line.text) if "Policy" in line.text else None
        )
        self.page.on("dialog", self.reply)

    def reply(self, box: Dialog) -> None:
        self.questions.append(box.message)
        if box.type == "alert" and not box.message.startswith("The new secret"):
            self.faults.append(box.message)
        if self.answer is None:
            box.dismiss()
        else:
            box.accept(self.answer)

    def tab(self, url: str) -> "Visitor":
        """Another tab of the same browser."""
        other = Visitor(self.page.context, self.shots)
        other.page.goto(url)
        return other

    def do(self, name: str, outcome: str) -> str:
        """Clicks a button and waits for its outcome. Gives what the page asked on the way."""
        self.questions.clear()
        self.button(name).click()
        self.sees(outcome, "body")
        return " ".join(self.questions)

    def join(self, url: str, name: str) -> str:
        """Gives the player's key."""
        self.page.goto(url)
        self.page.fill("#player-name", name)
        self.do("^Join", "Keep your key")
        return self.page.locator("#key-reminder code").inner_text()

    def sign_in(self, url: str, selector: str, token: str) -> None:
        self.page.goto(url)
        self.page.fill(selector, token)
        self.button("^Sign in").click()

    def has_draft(self, text: str) -> None:
        expect(self.page.locator("#source .cm-line")).to_have_text(text.split("\n"))

    def write(self, text: str) -> None:
        """Replaces the editor's text."""
        self.page.locator("#source").focus()
        self.page.keyboard.press("Control+A")
        self.page.keyboard.insert_text(text)

    def button(self, name: str) -> Locator:
        return self.page.get_by_role("button", name=re.compile(name)).first

    def tab_to(self, control: Locator) -> None:
        expect(control).to_be_visible()
        for _ in range(150):
            if control.evaluate("control => control === control.getRootNode().activeElement"):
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

    def audit(self, name: str) -> None:
        """Takes screenshots in light and dark, in which axe must find nothing serious."""
        if not self.page.evaluate("'axe' in window"):
            self.page.evaluate(AXE)
        for scheme in SCHEMES:
            self.page.emulate_media(color_scheme=scheme)
            self.page.screenshot(path=self.shots / f"{name}-{scheme}.png")
            assert not (faults := self.page.evaluate(SERIOUS)), (name, scheme, faults)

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


@contextmanager
def visitors(shots: Path) -> Iterator[Callable[[str], Visitor]]:
    """Gives a function that opens an address in a browser of its own."""
    chromium = os.environ.get("CHROMIUM") or shutil.which("chromium")
    expect.set_options(timeout=60_000)
    opened: list[Visitor] = []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=QUIET)

        def visit(url: str) -> Visitor:
            context = browser.new_context(
                viewport={"width": 1920, "height": 1080}, timezone_id="Europe/Berlin"
            )
            opened.append(Visitor(context, shots))
            opened[-1].page.goto(url)
            return opened[-1]

        yield visit
    faults = [fault for visitor in opened for fault in visitor.faults]
    assert not faults, faults
