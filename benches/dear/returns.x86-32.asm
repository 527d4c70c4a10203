; 195 returns a step
        dec ecx
        inc eax
        mov edi, esp
        repne movsw     ; four steps copy most of the arena, so that nothing can be looked up
        repne movsw
        repne movsw
        repne movsw
        call here
here:   pop eax
        add eax, again - here
        mov edi, ebp
        repne stosd
        repne stosd
again:  mov esp, ebp
        .hex f2c3
