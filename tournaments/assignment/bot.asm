; A first warrior. It drops a bomb, moves on by STRIDE bytes, and drops the next.
; It also bombs itself. Find out when, and stop it.
STRIDE equ 12

        call here
here:   pop edi                 ; edi is now this line's address
        mov eax, 0xcccccccc     ; four times int3, which kills whoever runs it
again:  add edi, STRIDE
        and edi, 0x3ff          ; stay inside the arena
        mov [edi], eax
        jmp again
