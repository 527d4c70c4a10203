; 66 comparisons a step
        dec ecx
        inc eax
        mov edi, esp
        repne movsw     ; four steps copy most of the arena, so that nothing can be looked up
        repne movsw
        repne movsw
        repne movsw
        mov edi, esp
        mov al, 1
        or al, al
        repne stosd
again:  mov edi, esp
        lea esi, [esp - 999]
        repne cmpsb
        repne cmpsb
        repne cmpsb
        repne cmpsb
        jmp again
