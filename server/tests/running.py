"""Starts a server on loopback for the scripts beside this one."""

import json
import os
import subprocess
import tempfile
import urllib.request
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
NO_PROXY = urllib.request.build_opener(urllib.request.ProxyHandler({}))


class Server:
    def __init__(self, program: Path, folder: Path, threads: int | None = None) -> None:
        self.program, self.folder = program.resolve(), folder
        self.flags = [f"--threads={threads}"] if threads else []
        self.start("127.0.0.1:0")

    def start(self, address: str) -> None:
        command = [str(self.program), str(self.folder), "--listen", address, *self.flags]
        self.process = subprocess.Popen(command, stdout=subprocess.PIPE, text=True)
        self.pid = self.process.pid
        assert self.process.stdout
        self.url, self.secret = (self.process.stdout.readline().split()[-1] for _ in range(2))

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()

    def restart(self, folder: Path | None = None) -> None:
        """Serves this contest, or another, at the same address."""
        self.kill()
        self.folder = folder or self.folder
        self.start(self.url.removeprefix("http://"))

    def cpu_seconds(self) -> float:
        """It needs Linux."""
        times = Path(f"/proc/{self.pid}/stat").read_text().rsplit(")", 1)[1].split()[11:13]
        return sum(map(int, times)) / os.sysconf("SC_CLK_TCK")

    def post(self, path: str, body: dict[str, Any], token: str = "") -> Any:
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        request = urllib.request.Request(
            f"{self.url}/api/{path}", json.dumps(body).encode(), headers
        )
        with NO_PROXY.open(request, timeout=60) as answer:
            return json.load(answer)

    def get(self, path: str) -> Any:
        with NO_PROXY.open(f"{self.url}/api/{path}", timeout=60) as answer:
            return json.load(answer)


@contextmanager
def running(program: Path, settings: str = "", threads: int | None = None) -> Iterator[Server]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "server.toml").write_text(settings)
        server = Server(program, folder, threads)
        try:
            yield server
        finally:
            server.kill()
