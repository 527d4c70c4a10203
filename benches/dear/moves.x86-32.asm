; 113 moves a step, on the stack
        dec ecx
        inc eax
        mov edi, esp
        repne movsw     ; four steps copy most of the arena, so that nothing can be looked up
        repne movsw
        repne movsw
        repne movsw
again:  mov edi, esp
        lea esi, [esp - 5]
        repne movsw
        repne movsw
        repne movsw
        repne movsw
        jmp again
