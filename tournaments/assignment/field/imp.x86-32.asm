; Imp: a mover. Its whole body fits in registers, so one pushad writes a fresh
; copy a stride ahead and one jump enters it. It is rarely where a bomb lands,
; and the copies it leaves behind trample whatever stands there.

        call here
here:   pop esp
        or esp, 0x1f                    ; a copy ends on a 32-byte boundary
        inc esp
        mov ebx, 0x3e0                  ; keeps the stack pointer in the arena
        mov edi, 0x2140c483             ; add esp, 0x40 / and esp, ebx
        mov esi, 0x20c483dc             ; the bytes of `add esp, 0x20`
        mov ebp, 0xcce4ff60             ; pushad / jmp esp
        mov eax, 0xcccccccc             ; the rest of each copy is int3
        mov ecx, eax
        mov edx, eax
        add esp, 0x40
        and esp, ebx
        add esp, 0x20
        pushad
        jmp esp
