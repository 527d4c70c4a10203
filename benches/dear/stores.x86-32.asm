; 141 stores a step, on the stack
        dec ecx
        inc eax
        repne lodsd     ; two steps read the whole arena, so nothing can be looked up
        mov si, 480
        repne lodsd
again:  mov edi, esp
        repne stosd
        repne stosd
        repne stosd
        repne stosd
        jmp again
