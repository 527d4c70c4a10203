; 195 calls a step
        dec ecx
        inc eax
        mov edi, esp
        repne movsw     ; four steps copy most of the arena, so that nothing can be looked up
        repne movsw
        repne movsw
        repne movsw
again:  mov esp, ebp
        .hex f2e800000000
        .hex f2e800000000
        .hex f2e800000000
        .hex f2e800000000
        jmp again
