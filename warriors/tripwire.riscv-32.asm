# Tripwire: a scanner. Every RISC-V instruction costs 0, so it can afford to look before it
# writes. It steps through the arena, and where a word is neither empty nor its own bomb, it
# covers 16 bytes with ones, which most CPUs cannot run.

.equ STRIDE, 20

start:  la s0, start - 16               # bombs from here on would touch our code
        mv a0, s0
        li a1, -1
        li s1, end - start + 16
again:  addi a0, a0, STRIDE
        andi a0, a0, 0x3fc              # stay in the arena
        lw a2, 0(a0)
        addi a2, a2, 1
        srli a2, a2, 1                  # zeros and our bombs both become 0
        beqz a2, again
        sub a2, a0, s0
        andi a2, a2, 0x3ff              # never negative, as r2wars compares with a sign
        bltu a2, s1, again              # it is our own code
        andi a2, a0, 0x3f0
        sw a1, 0(a2)
        sw a1, 4(a2)
        sw a1, 8(a2)
        sw a1, 12(a2)
        j again
        .space 12                       # the bombs are aligned, and may start this far back
end:
