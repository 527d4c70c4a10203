; Hailstorm: scatters 8-byte bombs by a linear congruential generator, so that
; no gap between its strides is a safe place to hide. A rip-relative lea finds
; its own address in one instruction.

start:  lea rbx, [rip - 7]
        or rax, -1
        mov ecx, 0x1c8
again:  lea ecx, [rcx + rcx * 4 + 0x98]
        and ecx, 0x3f8
        lea rdx, [rcx + 8]              ; skip its own bytes
        sub rdx, rbx
        cmp rdx, end + 8
        jb again
        mov [rcx], rax
        jmp again
end:
