; Scanner: looks before it shoots. It reads a dword every 20 bytes, and spends a
; pushad of int3 only where the arena is not empty. Decoys waste its time.

        call here
here:   pop ebp
        mov eax, 0xcccccccc
        mov ecx, eax
        mov edx, eax
        mov ebx, eax
        lea esi, [ebp + end]
look:   add esi, 20
        and esi, 0x3fc
        cmp dword [esi], 0
        je look
        lea edi, [esi + 0x18]           ; is the blast clear of this code?
        sub edi, ebp
        cmp edi, end + 0x20
        jb look
        lea esp, [esi + 0x18]
        cmp esp, 0x20
        jb look
        pushad
        jmp look
end:
