"""Sends requests to the calling thread's engine."""

import json
import os
import threading
from collections.abc import Mapping
from typing import Any

from ._engine import Engine

Rules = Mapping[str, Any]
"""The keys of a rules file, such as `{"cpu": "hardware", "max_ticks": 500}`."""

_local = threading.local()
_threads: int | None = None
# The engines that a forked child inherited. They have no threads there, so freeing one could hang.
_inherited: list[Engine] = []


def set_threads(count: int | None) -> None:
    """Sets how many threads play. `None`, the default, is one for each core."""
    global _threads
    if count is not None and count < 1:
        raise ValueError("at least one thread is needed")
    _threads = count


def engine() -> Engine:
    """Each thread has its own, so that Ctrl-C ends only the main thread's work."""
    current: Engine | None = getattr(_local, "engine", None)
    if current is not None and _local.process != os.getpid():
        _inherited.append(current)
        current = None
    if current is None or current.is_stopped() or _local.threads != _threads:
        current = _local.engine = Engine(_threads)
        _local.process, _local.threads = os.getpid(), _threads
    return current


def encode(rules: Rules | None, **keys: object) -> str:
    # An answer's rules have `None` for what a rules file leaves out.
    given = {key: value for key, value in (rules or {}).items() if value is not None}
    return json.dumps(keys | {"rules": given})


def ask(op: str, rules: Rules | None, **keys: object) -> dict[str, Any]:
    answer: dict[str, Any] = json.loads(engine().answer(encode(rules, op=op, **keys)))
    return answer
