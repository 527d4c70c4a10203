; Hopper: the imp's idea without pushad, which 64-bit mode lacks. Its body is
; two registers, pushed a stride ahead and entered at once:
;
;       add esp, ecx / and esp, edx / add esp, 0x10
;       push rbx / push rax / jmp rsp

        mov rax, 0x5310c483d421cc01
        mov rbx, 0xcccccccccce4ff50
        mov ecx, 0x120
        mov edx, 0x3f0
        lea rsp, [rip]
        add esp, ecx
        and esp, edx
        add esp, 0x10
        push rbx
        push rax
        jmp rsp
