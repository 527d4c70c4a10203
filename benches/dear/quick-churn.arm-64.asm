// Found by evolve's mutations: it sums the arena quickly, then keeps writing four new instructions
        adr x0, slot
        ldr x5, step
        ldr x6, mask
        ldr x7, base
scan:   ldp x2, x3, [x9], #16
        ldp x2, x3, [x9], #16
        ldp x2, x3, [x9], #16
        ldp x2, x3, [x9], #16
        add x1, x2, x1, lsl #1
        tbz x9, #10, scan
again:  madd x1, x1, x5, x5
        and x2, x6, x1, ror #29
        and x3, x6, x1, ror #47
        orr x2, x2, x7
        orr x3, x3, x7
        stp x2, x3, [x0]
slot:   nop
        nop
        nop
        nop
        b again
step:   .quad 0x5851f42d4c957f2d
mask:   .quad 0x003fffe7003fffe7
base:   .quad 0xb3400010b3400010
