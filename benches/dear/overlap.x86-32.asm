; Found by evolve's mutations: 113 moves a step, each over its own source, on and on up the stack
        dec ecx
        inc eax
        repne movsw     ; four steps copy most of the arena, so that nothing can be looked up
        repne movsw
        repne movsw
        repne movsw
        mov edi, esp
        lea esi, [esp - 1]
again:  repne movsw
        repne movsw
        jmp again
