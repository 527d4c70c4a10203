"""HTML for notebooks. Users' text is escaped, or reaches the page as JSON."""

import base64
import html
import json
from typing import Any

from ._engine import PLAYER_SCRIPT, PLAYER_STYLE

_BODY_STYLE = "margin: 0.8rem; background: #121620; color: #e8ebf2; font: 14px/1.5 system-ui"


def player(log: dict[str, Any]) -> str:
    """A frame keeps the player's styles and the notebook's apart."""
    events = json.dumps(log).replace("<", "\\u003c")
    page = (
        f'<!doctype html><meta charset="utf-8"><style>{PLAYER_STYLE}</style>'
        f'<body style="{_BODY_STYLE}"><div id="player"></div><script>{PLAYER_SCRIPT}\n'
        f'createRoundPlayer(document.getElementById("player"))({events}, false);</script>'
    )
    return (
        '<iframe title="A round" sandbox="allow-scripts" style="width: 100%; height: 34rem; border: 0"'
        f' srcdoc="{html.escape(page)}"></iframe>'
    )


def odds_map(png: bytes, caption: str) -> str:
    image = base64.b64encode(png).decode()
    return (
        f'<figure><img alt="Who wins at each pair of addresses" src="data:image/png;base64,{image}">'
        f"<figcaption>{html.escape(caption)}</figcaption></figure>"
    )
