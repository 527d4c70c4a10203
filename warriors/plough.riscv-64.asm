# Plough: a sweeper. It writes 8 bytes into every 16, from its own end to the top of the arena
# and on from the bottom, until it is back at its start. Then it waits. Compressed instructions
# make it a small target.

.option rvc

start:  auipc s0, 0
        addi a0, s0, end - start + 15
        li a1, -1                       # all ones, which most CPUs cannot run
        li a2, (1024 - (end - start) - 16) / 32
again:  andi a0, a0, 0x3f0              # wrap round
        sd a1, 0(a0)
        addi a0, a0, 16
        andi a0, a0, 0x3f0
        sd a1, 0(a0)
        addi a0, a0, 16
        addi a2, a2, -1
        bnez a2, again
        j .
end:
