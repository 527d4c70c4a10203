"""Starts a server on loopback for the scripts beside this one."""

import json
import subprocess
import tempfile
import urllib.request
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
NO_PROXY = urllib.request.build_opener(urllib.request.ProxyHandler({}))


@dataclass
class Server:
    url: str
    secret: str
    pid: int
    folder: Path

    def post(self, path: str, body: dict[str, str], token: str = "") -> Any:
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
def running(program: Path, settings: str = "") -> Iterator[Server]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "server.toml").write_text(settings)
        command = [str(program.resolve()), name, "--listen", "127.0.0.1:0"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=name) as process:
            try:
                assert process.stdout
                url, secret = (process.stdout.readline().split()[-1] for _ in range(2))
                yield Server(url, secret, process.pid, folder)
            finally:
                process.kill()
