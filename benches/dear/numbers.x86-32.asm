; sums the arena, then keeps writing a new number into an instruction and running it
        call here
here:   pop edi
sum:    lodsd
        lea ebx, [eax + ebx * 2]
        cmp esi, 0x400
        jb sum
again:  imul ebx, ebx, 0x19660d
        inc ebx
        mov [edi + slot + 1 - here], ebx
slot:   add eax, 0x12345678
        jmp again
