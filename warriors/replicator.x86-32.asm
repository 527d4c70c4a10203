; Replicator: copies itself with rep movsd and jumps to the copy, over and over.
; Each copy overwrites 44 bytes, and only the newest one matters.

.equ HOP, 0x130
.equ SIZE, 44

        call here
here:   pop esi
        sub esi, here
copy:   lea edi, [esi + HOP]
        cmp edi, 0x400 - SIZE
        jb fits
        sub edi, 0x400 - SIZE
fits:   mov eax, edi
        push SIZE / 4
        pop ecx
        rep movsd
        mov esi, eax
        add eax, copy
        jmp eax
