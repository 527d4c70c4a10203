; Sweeper: fills the arena with rep stosd, four bytes every other turn, first
; above itself and then below. It misses nothing, but takes its time.

        call here
here:   pop ebx
        sub ebx, here
        or eax, -1                      ; 0xff 0xff is an invalid instruction
again:  lea edi, [ebx + end]
        mov ecx, 0x400
        sub ecx, edi
        shr ecx, 2
        rep stosd
        xor edi, edi
        mov ecx, ebx
        shr ecx, 2
        rep stosd
        jmp again
end:
