# Hammer: a bomber with 8-byte stores, two to a lap. Think of the arena as blocks of 64
# bytes, counted from the start of the loop. The loop takes up the first 28 bytes of its
# block, and the bombs fall at bytes 28 and 48 of every block, so they never hit it.

        bal aim
        li $a1, -1                      # the bomb, in the delay slot
aim:    addiu $a0, $ra, end - aim
again:  andi $a0, $a0, 0x3fc            # stay in the arena
        sd $a1, 0($a0)
        addiu $a0, $a0, 5 * 64 + 20
        andi $a0, $a0, 0x3fc
        sd $a1, 0($a0)
        b again
        addiu $a0, $a0, 2 * 64 - 20     # a delay slot takes no turn
end:
