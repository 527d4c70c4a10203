; Champion: evolved in two runs from glacier, which is below. Other people's warriors were its
; opponents, never its parents. `r2con` held the 42 distinct entries of r2con 2020 and 2021 that
; assemble, and `arm64` eleven bombers of our own. The first run's best is first.arm-32.asm.
;   esilwars evolve glacier.arm-32.asm --against r2con --hold-out 0 --seed 1 --candidates 100000 --out one
;   esilwars evolve first.arm-32.asm --against r2con arm64 --hold-out 0 --seed 2 --candidates 114688 --out two
;
; How it wins. Its first instruction loads the rest into its registers. The next five are a loop
; that stores two copies of them, 124 bytes, and jumps into the newer: the arena takes 160 ticks.
; It starts at 0x380, just below the top, where most runners strike first. Its copies store through
; lr, not sp, so an ARM warrior that they land on seldom survives running them. Its long tail keeps
; it from being loaded near the top. It needs the r2wars CPU.

        .byte 0xff, 0x7f, 0xdf, 0xe8            ; `ldm pc, {r0, r1, r2, r3, r4, r5, r6, r7, r8, sb, sl, fp, ip, sp, lr} ^`
        ands lr, lr, #0x380
        movseq lr, #0x400
        stmdb lr!, {r0, r1, r2, r3, r4, r5, r6, r7, r8, sb, sl, fp, ip, sp, lr, pc}
        stmdb lr!, {r0, r1, r2, r3, r4, r5, r6, r7, sb, sl, fp, ip, sp, lr, pc}
        movgt pc, lr
        moveq lr, #0x400
        .byte 0x3a, 0x5b, 0x67, 0xdd            ; `vstmdble r7!, {d21, d22, d23, d24, d25, d26, d27, d28, d29, d30, d31}`
        andeq r0, r0, r0, lsl #8
        stmdbge lr!, {r0, r1, r2, r3, r4, r5, r6, r7, r8, sb, sl, fp, ip, sp, lr, pc}
        stmdage lr!, {r0, r1, r2, r3, r4, r5, r6, r7, r8, sb, sl, fp, ip, sp, lr, pc}
        adcslo sl, r4, r0, lsl #31
        stmdb lr!, {r0, r1, r2, r3, r4, r5, r6, r7, sb, sl, fp, ip, lr, pc}
        mov pc, lr
        muleq r0, r0, r3
        .fill 208, 1, 0xff

; Glacier, which we wrote:
;       .inst 0xe89f7fff                @ ldm pc, {r0-r12, sp, lr}
;       ands lr, lr, #0x3c0
;       moveq lr, #0x400
;       stmdb lr!, {r0-r12, sp, lr, pc}
;       stmdb lr!, {r0-r12, sp, lr, pc}
;       mov pc, lr
;       .fill 8, 4, 0xffffffff
;       .word 0x400, 0x400              @ sp and lr
