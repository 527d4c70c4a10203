@ Pinprick: a Thumb bomber. Two-byte instructions make it a small target. It drops 16
@ bytes of bombs at a fixed stride. It counts the distance from its own end, so one
@ comparison tells it when it has come round to its own code.

.equ STRIDE, 80

start:  adr r6, end
        adds r6, #12                    @ so that rounding down never reaches our code
        movs r1, #0
        mvns r1, r1                     @ 0xffffffff is no instruction for ARM, nor for x86
        mov r2, r1
        mov r3, r1
        mov r4, r1
        movw r7, #0x3f0                 @ a whole bomb must fit in the arena
again:  adds r5, #STRIDE
        ands r5, r7                     @ the distance from our end
        cmp.w r5, #0x400 - 48
        bhs again
        adds r0, r6, r5
        ands r0, r7
        stmia r0!, {r1-r4}
        b again
        .balign 4
end:
