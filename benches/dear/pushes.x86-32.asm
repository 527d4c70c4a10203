; pushes and pops on the real stack
        dec ecx
        inc eax
        repne lodsd     ; two steps read the whole arena, so nothing can be looked up
        mov si, 480
        repne lodsd
again:  pushad
        popad
        push eax
        pop ebx
        jmp again
