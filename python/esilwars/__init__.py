"""Core War with real machine code: assemble warriors, play them, and see why they lose.

>>> loop, trap = assemble("jmp $"), assemble("int3")
>>> battle([loop, trap], seed=7).winner
0
"""

from ._engine import VERSION
from ._errors import AssemblyError, Error, Message
from ._play import Battle, Odds, Ranking, RoundResult, Standing, battle, odds, rank
from ._requests import Rules, set_threads
from ._round import Death, Placement, Round, Step
from ._score import Figures, Opponent, Score, Site, score, score_many
from ._warrior import Line, Listing, Warrior, assemble, from_bytes, load, load_field

__version__ = VERSION
__all__ = [
    "AssemblyError",
    "Battle",
    "Death",
    "Error",
    "Figures",
    "Line",
    "Listing",
    "Message",
    "Odds",
    "Opponent",
    "Placement",
    "Ranking",
    "Round",
    "RoundResult",
    "Rules",
    "Score",
    "Site",
    "Standing",
    "Step",
    "Warrior",
    "assemble",
    "battle",
    "from_bytes",
    "load",
    "load_field",
    "odds",
    "rank",
    "score",
    "score_many",
    "set_threads",
]
