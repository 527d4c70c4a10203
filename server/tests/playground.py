"""The scenes of workbench.py that only the playground has."""

import gzip
import json
import shutil
import subprocess
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from playwright.sync_api import expect
from running import ROOT
from visitor import Visitor

FIELD = ["carpet.x86-32.asm", "avalanche.arm-32.asm", "hailstorm.x86-64.asm"]


@dataclass
class Setup:
    url: str
    folder: Path
    esilwars: Path


class Quiet(SimpleHTTPRequestHandler):
    def log_message(self, format: str, *args: object) -> None:
        pass


@contextmanager
def hosted(folder: Path) -> Iterator[str]:
    """A plain static host, with the site below its root."""
    with tempfile.TemporaryDirectory() as root:
        shutil.copytree(folder, Path(root, "some/path"))
        with ThreadingHTTPServer(("127.0.0.1", 0), partial(Quiet, directory=root)) as host:
            threading.Thread(target=host.serve_forever, daemon=True).start()
            yield f"http://127.0.0.1:{host.server_port}/some/path/"
            host.shutdown()


def static(user: Visitor, setup: Setup) -> None:
    size = sum(len(gzip.compress(file.read_bytes(), 6)) for file in setup.folder.iterdir())
    assert size <= 3_000_000, size
    asked: list[str] = []
    user.page.context.on("request", lambda request: asked.append(request.url))
    user.page.select_option("#cpu-model", "r2wars")
    user.sees("It is r2wars", "#rules")
    user.do("^Try", "on the r2wars CPU")
    assert asked
    assert all(url.startswith((setup.url, "blob:", "data:")) for url in asked), asked


def drop(user: Visitor, paths: list[Path]) -> None:
    """Drops files or folders on the editor, as a file manager does."""
    session = user.page.context.new_cdp_session(user.page)
    data = {"items": [], "files": list(map(str, paths)), "dragOperationsMask": 1}
    for kind in ["dragEnter", "dragOver", "drop"]:
        session.send("Input.dispatchDragEvent", {"type": kind, "x": 400, "y": 300, "data": data})


def ranking(user: Visitor, setup: Setup) -> None:
    page = user.page
    drop(user, sorted((ROOT / "warriors").glob("*.asm")))
    expect(page.locator("progress[value]")).to_be_visible()
    user.write("nop")
    user.sees("1 of 512 bytes", "#size")
    user.do("^Cancel", "Cancelled")

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for file in FIELD:
            shutil.copy(ROOT / "warriors" / file, folder)
        (folder / "raw.x86-32.bin").write_bytes(b"\xcc" * 400)
        (folder / "<img src=x>.asm").write_text("nop\nmvo eax, 1")
        drop(user, [folder])
        user.sees("Ranked 4 warriors", ".actions")
        command = [str(setup.esilwars), "tournament", name, "--format", "exact"]
        run = subprocess.run(
            [*command, "--cpu", "hardware", "--json"], capture_output=True, check=False
        )
    standings = json.loads(run.stdout)["standings"]
    expect(page.locator(".standings bdi")).to_have_text([one["name"] for one in standings])
    expect(page.locator(".standings .figure")).to_have_text(
        [f"{one['points']:.3f}" for one in standings]
    )
    user.sees("<img src=x>.asm does not play: line 2", "#absent")
    user.has_draft("nop")
    user.look("rank")
    user.audit("rank")
    user.do("watch carpet against raw", "raw dies on tick")
    page.get_by_role("tab", name="Rank").click()
    user.press("^Watch this pair")
    user.sees("avalanche", ".round-listings")
    page.set_input_files("#files", ROOT / "warriors" / FIELD[0])
    user.sees("needs at least 2 warriors", ".actions")


def links(user: Visitor, setup: Setup) -> None:
    page = user.page
    page.select_option("#cpu-model", "r2wars")
    user.sees("It is r2wars", "#rules")
    user.write("a: inc ebx ; linked\njmp a")
    user.do("^Try", "Your draft won")
    user.do("^Watch a loss against dwarf", "dies on tick")
    user.button("^Go to the hit").click()
    user.do("^Link to this tick", "The link is")
    link, state = page.input_value("#link"), page.locator(".round-body").inner_text()
    page.select_option("#cpu-model", "hardware")
    user.sees("It is hardware", "#rules")
    user.write("; mine")
    user.sees("Saved", "#saved")

    tab = user.tab(link)
    tab.sees("On the r2wars CPU", ".debugger")
    assert tab.page.locator(".round-body").inner_text() == state
    tab.has_draft("; mine")
    tab.do("^Edit your draft", "under Earlier drafts")
    tab.sees("; linked", "#source")
    tab.page.goto(link[:-40])
    tab.sees("damaged or cut short", ".actions")
    assert not tab.faults, tab.faults


SCENES = [static, ranking, links]
