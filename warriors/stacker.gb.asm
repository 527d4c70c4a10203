; Stacker: a bomber. The Game Boy is slow, and `push` is its quickest way to write: two bytes for
; a cost of 16. No instruction gives its address, but it starts with sp = 0x8000 + address. From
; there it bombs downward in long strides, and wraps round at the bottom of the arena.

.equ STRIDE, 48                 ; a multiple of 16, so that no bomb lands on our loop

        ld hl, sp + 6           ; each push then starts at a multiple of 4, and never below 0
        ld bc, 0xffff           ; no instruction on x86, and a call of 0x38 on the Game Boy
        ld de, -STRIDE
again:  add hl, de
        ld a, h
        and 3                   ; stay in the arena
        ld h, a
        ld sp, hl
        push bc
        jr again
