; Vampire: its bombs are `jmp ebp`, and every warrior's ebp starts out pointing
; into the stack. A victim runs one harmless-looking jump, and dies outside the
; arena. Two-byte bombs fit twice in each store.

.equ FANGS, 0xe5ffe5ff

        call here
here:   pop edi
        lea ebx, [edi - here - 4]
again:  sub edi, 28
        and edi, 0x3ff
        mov eax, edi
        sub eax, ebx
        cmp eax, end + 4
        jb again
        mov dword [edi], FANGS
        jmp again
end:
