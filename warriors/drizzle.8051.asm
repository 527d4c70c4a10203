; Drizzle: a bomber for `--cpu hardware`. No instruction gives the 8051 its address, but sp
; starts as its low byte. That is enough: in each 256 bytes of the arena it
; bombs only the places that cannot be its own. On the r2wars CPU `movx` never reaches the arena,
; so there it can only outlive its enemy.

.equ STRIDE, 6

start:  mov a, sp
        add a, #end - start
        mov r0, a                       ; the low byte of the first address after our code
        mov r1, #(256 - (end - start)) / STRIDE
again:  mov a, #0xff
.irp page, 0, 1, 2, 3
        mov p2, #\page                  ; the high byte of the address
        movx @r0, a
.endr
        mov a, r0
        add a, #STRIDE
        mov r0, a
        djnz r1, again
        sjmp .
end:
