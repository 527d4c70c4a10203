"""Improves a bomber by changing its numbers and dropping its lines.

python python/examples/hill_climb.py warriors
"""

import random
import re
import sys
from contextlib import suppress

import esilwars

START = """\
        mov eax, 0xcccccccc
        mov edi, 512
again:  add edi, 8
        and edi, 0x3fc
        mov [edi], eax
        nop
        jmp again
"""
GENERATIONS, CHILDREN, SAMPLES = 10, 24, 100


def mutate(source: str, chance: random.Random) -> str:
    lines = source.splitlines(keepends=True)
    line = chance.randrange(len(lines))
    changed = re.sub(r"\b\d+\b", str(chance.randrange(0, 1024, 4)), lines[line])
    lines[line] = changed if changed != lines[line] else ""
    return "".join(lines)


def main() -> None:
    field, chance = esilwars.load_field(*sys.argv[1:]), random.Random(1)
    first = best = esilwars.assemble(START, "x86-32", name="bomber")
    for generation in range(GENERATIONS):
        candidates = [best]
        for _ in range(CHILDREN):
            with suppress(esilwars.AssemblyError):
                child = mutate(best.source or START, chance)
                candidates.append(esilwars.assemble(child, "x86-32", name="bomber"))
        # New samples for each generation, so that no candidate lives on by luck.
        scores = esilwars.score_many(candidates, field, SAMPLES, seed=generation)
        best = max(zip(candidates, scores), key=lambda pair: pair[1].points)[0]

    before, after = esilwars.score_many([first, best], field, 2000, seed=GENERATIONS)
    print(f"{best.source}\nfrom {before.points:.2f} to {after.points:.2f} points of {len(field)}")
    worst = after.opponents[0]
    if worst.loss:
        print(f"{worst.name} kills it most often at {worst.sites[0].text}")
        lost = esilwars.Round([best, worst.warrior], worst.loss)
        lost.finish()
        if death := lost.death(0):
            print(death.why)


if __name__ == "__main__":
    main()
