"""Peak memory with warriors that write new code forever. Needs Unix."""

import json
import tempfile
from pathlib import Path

from usage import measure

STEPS = 10_000_000
ENTRANTS = 8


def rewriter(number: int, bits: int) -> str:
    """Changes its own `mov` on every lap, to values that differ with its number and address.

    Its pushes and its last register make its solo runs large.
    """
    r, push, last = ("r", "push rcx", "xmm15") if bits == 64 else ("e", "pushad", "xmm7")
    return f"""
            call here
    here:   pop {r}bx
            movd {last}, ebx
            imul ecx, ebx, {0x10001 + 0x9E3779 * number}
    lap:    mov eax, 0x12345678
            add ecx, 1
            mov [{r}bx + lap - here + 1], ecx
            mov {r}sp, {r}bp
            {push}
            {push}
            {push}
            jmp lap
    """


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for number in range(ENTRANTS):
            bits = 64 if number % 2 else 32
            Path(folder, f"{number}.x86-{bits}.asm").write_text(rewriter(number, bits))
        alone = measure("run", f"{folder}/0.x86-32.asm", f"--steps={STEPS}", "--json")
        if json.loads(alone.output)["death"]:
            raise SystemExit("the rewriter died")
        print(f"Alone, for {STEPS:,} instructions: {alone.peak_megabytes:.0f} MB")
        for threads in (1, 2):
            usage = measure("tournament", folder, "--exact", f"--threads={threads}", "--json")
            if json.loads(usage.output)["rejected"]:
                raise SystemExit("a rewriter was rejected")
            print(f"{ENTRANTS} in an exact tournament, {threads=}: {usage.peak_megabytes:.0f} MB")


if __name__ == "__main__":
    main()
