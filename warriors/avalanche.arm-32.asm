@ Avalanche: a runner. One `push` writes fourteen registers, 56 bytes, for the cost of
@ one cycle. It keeps a copy of its loop in its registers, pushes that a few times, and
@ jumps into the newest copy. So it slides down the arena, and wipes all that it passes.

        adr lr, body
        ldmia lr, {r0-r12}              @ the loop, then bombs
        mvn lr, #0
        mov sp, #0x400
        push {r0-r12, lr}
        mov pc, sp

body:   cmp sp, #0xe0                   @ no room for four more copies?
        movlo sp, #0x400                @ then start again at the top
        push {r0-r12, lr}
        push {r0-r12, lr}
        push {r0-r12, lr}
        push {r0-r12, lr}
        mov pc, sp                      @ cheaper than a branch
        .fill 6, 4, 0xffffffff          @ no instruction for ARM, nor for x86
