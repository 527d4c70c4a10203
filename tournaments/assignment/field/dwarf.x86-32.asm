; Dwarf: the classic bomber. It sits still and drops four int3 bytes at a fixed
; stride around the arena, skipping its own loop. Small, slow and hard to hit.

.equ STRIDE, 44

        call here
here:   pop ebx
        mov eax, 0xcccccccc
        xor ecx, ecx                    ; distance from `here`
again:  add ecx, STRIDE
        and ecx, 0x3fc
        cmp ecx, end - here
        jb again
        lea edi, [ebx + ecx]
        and edi, 0x3ff
        mov [edi], eax
        jmp again
end:
