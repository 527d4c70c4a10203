; sums the arena, then keeps writing two new instructions and running them
        call here
here:   pop ebp
scan:   add ebx, [esi]
        add ebx, [esi + 16]
        add ebx, [esi + 32]
        add ebx, [esi + 48]
        rol ebx, 3
        add esi, 64
        cmp esi, 1024
        jb scan
again:  imul ebx, ebx, 0x2c9277b5
        mov [ebp + slot - here + 2], bx
        ror ebx, 16
        mov [ebp + slot - here + 6], bx
slot:   lea eax, [eax + eax + 1]
        lea eax, [eax + eax + 1]
        jmp again
