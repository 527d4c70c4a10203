@ Lookout: a scanner. It reads the arena in long strides, and writes nothing until it
@ finds a word that is neither empty nor its own bomb. Then it covers 32 bytes around
@ that place. Conditional instructions let it decide without a costly branch.

.equ STRIDE, 52

start:  adr r9, start - 32              @ bombs from here on would touch our code
        mov r0, r9
        mvn r1, #0                      @ eight words of bomb
        mov r2, r1
        mov r3, r1
        mov r4, r1
        mov r5, r1
        mov r6, r1
        mov r7, r1
        mov r8, r1
        adr r12, again
again:  add r0, r0, #STRIDE
        cmp r0, #0x3e0
        subhi r0, r0, #0x3e0
        ldmia r0, {r10}                 @ half the cost of `ldr`
        sub r11, r0, r9
        cmp r11, #end - start + 32      @ is it our own code?
        addhs r10, r10, #1              @ zeros and our bombs become 1 and 0
        cmphs r10, #2
        stmiahs r0, {r1-r8}
        mov pc, r12
end:
