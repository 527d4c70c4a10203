; Bunker: digs in at address 0, where sweeps arrive last, and fires from there.
; One pushad writes the loop below into the corner. That loop then lays a carpet
; of its own bytes from the top of the arena down, and starts over.
;
;       again:  mov esp, ebx
;       fire:   pushad
;               pushad
;               cmp esp, ecx
;               ja fire
;               jmp again

        mov edi, 0x6060dc89
        mov esi, 0xfa77cc39
        mov ebp, 0xfffff6eb
        mov ebx, 0x400                  ; where each pass starts
        mov ecx, 0x60                   ; and where it stops
        or eax, -1
        mov esp, 0x20
        pushad
        jmp esp
