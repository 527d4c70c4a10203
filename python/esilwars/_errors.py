"""The engine's refusals, as exceptions."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Message:
    """An error or a warning of the assembler. Its line is 0 if it is about the whole source."""

    line: int
    column: int
    cause: str
    help: str | None
    warning: bool


class Error(ValueError):
    """The engine refused a request."""


class AssemblyError(Error):
    """A warrior is at fault. `line`, `column` and `cause` are those of its first error."""

    def __init__(self, text: str, messages: Sequence[Message]) -> None:
        super().__init__(text, messages)
        first = min(messages, key=lambda message: message.warning)
        self.messages = list(messages)
        self.line, self.column, self.cause = first.line, first.column, first.cause

    def __str__(self) -> str:
        return str(self.args[0])


def from_answer(refusal: dict[str, Any]) -> Error:
    messages = [Message(**message) for message in refusal["messages"]]
    return AssemblyError(refusal["error"], messages) if messages else Error(refusal["error"])


def from_json(refusal: str) -> Error:
    """The extension module calls this."""
    return from_answer(json.loads(refusal))
