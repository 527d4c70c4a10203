; 136 loads a step
        dec ecx
        inc eax
        mov edi, esp
        repne movsw     ; four steps copy most of the arena, so that nothing can be looked up
        repne movsw
        repne movsw
        repne movsw
again:  xor esi, esi
        inc esi
        repne lodsb
        repne lodsb
        repne lodsb
        repne lodsb
        jmp again
