# sums the arena, then keeps writing two new instructions and running them
        li s1, 0x2c9277b5
        li s2, 0xfffff000
        li s3, 0x00000e37
        li t2, 1024
scan:   lw t1, 0(t0)
        lw t3, 16(t0)
        add a0, a0, t1
        add a0, a0, t3
        mul a0, a0, s1
        addi t0, t0, 32
        bne t0, t2, scan
        la s0, slot
again:  mul a0, a0, s1
        and t1, a0, s2
        or t1, t1, s3
        sw t1, 0(s0)
        xori t1, t1, 0x80
        sw t1, 4(s0)
slot:   nop
        nop
        j again
