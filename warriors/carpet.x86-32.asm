; Carpet: the fastest writer. Each pushad lays 32 bytes of 0xff, an invalid
; instruction. It covers everything below itself, then everything from the top
; of the arena down to its own end, and starts again.

        call here
here:   pop esp
        sub esp, here
        lea ebp, [esp + end + 0x20]     ; the last stop above this code
        or eax, -1
        mov ebx, eax
        mov ecx, eax
        mov edx, eax
        mov esi, eax
        mov edi, eax
below:  cmp esp, 0x20
        jb top
        pushad
        jmp below
top:    mov esp, 0x400
above:  cmp esp, ebp
        jb restart
        pushad
        jmp above
restart:
        lea esp, [ebp - end - 0x20]
        jmp below
end:
