@ Found by evolve's mutations: it sums the arena quickly, then keeps writing four new instructions
        adr r0, slot
        ldr r5, step
        ldr r6, mask
        ldr r7, base
scan:   ldmia r9!, {r1-r4, r8, r10-r12}
        ldmia r9!, {r1-r4, r8, r10-r12}
        ldmia r9!, {r1-r4, r8, r10-r12}
        ldmia r9!, {r1-r4, r8, r10-r12}
        add lr, r1, lr, ror #3
        add lr, r8, lr, ror #3
        cmp r9, #1024
        bne scan
again:  mla lr, lr, r5, r5
        and r1, r6, lr, ror #3
        orr r1, r1, r7
        eor r2, r1, #0x20
        eor r3, r1, #0x40
        eor r4, r1, #0x60
        stmia r0, {r1-r4}
slot:   nop
        nop
        nop
        nop
        b again
step:   .word 0xe2672d67
mask:   .word 0x00e70fe7
base:   .word 0x9200a000
