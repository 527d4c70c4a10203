; Dummy: the lessons' target. It is a loop of 64 bytes, and it never attacks.
again:  times 62 nop
        jmp again
