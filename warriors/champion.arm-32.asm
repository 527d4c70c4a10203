; Champion: bred in evolve's league, from the parent at the end of this header. It has met nobody
; else's warriors. These commands give it again, as bred/best.arm-32.asm:
;   sed -n 's/^;|//p' champion.arm-32.asm > parent.arm-32.asm
;   esilwars evolve parent.arm-32.asm --seed 5 --candidates 8192 --out bred
;
; How it wins. Each vstm stores 128 bytes, so four of them clear the half of the arena that it is
; not in, within 24 ticks. They store zeros at first, since loading a bomb would cost time. Then it
; loads its 0xff tail, and stores that in the neighbouring quarter and on every later lap.
; It stays where it is loaded, and the order of its stores follows from that address. So an opponent
; knows neither where to strike nor where to hide. It needs the r2wars CPU.
;
; Its weakness. At 12 of its 211 load addresses its code lies across the border of a quarter, and it
; overwrites itself, unless it has won by then.
;
; Its parent, which we wrote:
;| again:  mvn r0, pc
;|         and r0, r0, #0x200
;|         .fill 4, 4, 0xeca00b20        @ vstmia r0!, {d0-d15}
;|         eor r0, pc, #0x100
;|         and r0, r0, #0x300
;|         .inst 0xec9f0b20              @ vldmia pc, {d0-d15}
;|         .fill 2, 4, 0xeca00b20
;|         b again
;|         .fill 120, 1, 0xff

again1: mvn r0, pc
        and r0, r0, #0x200
        .byte 0x20, 0x0b, 0xa0, 0xec            ; `vstmia r0!, {d0, d1, d2, d3, d4, d5, d6, d7, d8, d9, d10, d11, d12, d13, d14, d15}`
        .byte 0x20, 0x0b, 0xa0, 0xec            ; `vstmia r0!, {d0, d1, d2, d3, d4, d5, d6, d7, d8, d9, d10, d11, d12, d13, d14, d15}`
        .byte 0x20, 0x0b, 0xa0, 0xec            ; `vstmia r0!, {d0, d1, d2, d3, d4, d5, d6, d7, d8, d9, d10, d11, d12, d13, d14, d15}`
        .byte 0x20, 0x0b, 0xa0, 0xec            ; `vstmia r0!, {d0, d1, d2, d3, d4, d5, d6, d7, d8, d9, d10, d11, d12, d13, d14, d15}`
        eor r0, pc, #0x114
        and r0, r0, #0x300
        .byte 0x20, 0x0b, 0x9f, 0xec            ; `vldmia pc, {d0, d1, d2, d3, d4, d5, d6, d7, d8, d9, d10, d11, d12, d13, d14, d15}`
        .byte 0x20, 0x0b, 0xa0, 0xec            ; `vstmia r0!, {d0, d1, d2, d3, d4, d5, d6, d7, d8, d9, d10, d11, d12, d13, d14, d15}`
        b again1
        .fill 140, 1, 0xff
