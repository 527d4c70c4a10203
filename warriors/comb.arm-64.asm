// Comb: a bomber. `stp` writes 16 bytes and moves its pointer for no cost at all, so a
// bomb falls every third turn. The bombs cover every other block of 16 bytes, which no
// longer loop survives. Comb first moves its own loop into one of the blocks between.

        adr x4, body
        ldp x2, x3, [x4]
        eor x4, x4, #0x200              // half an arena away from where we were seen
        and x4, x4, #0x3f0
        stp x2, x3, [x4]
        eor x0, x4, #16                 // the neighbouring block is the first target
        orn x1, xzr, xzr                // all ones; `mov` would cost a cycle
        br x4

body:   stp x1, x1, [x0], #13 * 32
        and x0, x0, #0x3f0
        b body
        nop
