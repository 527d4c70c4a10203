; 136 loads a step
        dec ecx
        inc eax
        repne lodsd     ; two steps read the whole arena, so nothing can be looked up
        mov si, 480
        repne lodsd
again:  xor esi, esi
        inc esi
        repne lodsb
        repne lodsb
        repne lodsb
        repne lodsb
        jmp again
