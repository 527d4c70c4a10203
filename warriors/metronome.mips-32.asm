# Metronome: a bomber. No MIPS instruction has a cost, and the one in a delay slot runs
# in its branch's turn, so the loop drops a bomb every third turn. The bombs fall on every
# 32nd byte, counted from the end of the loop, and so never on the loop itself.

        bal aim
        li $a1, -1                      # the bomb, in the delay slot
aim:    addiu $a0, $ra, end - aim
again:  addiu $a0, $a0, 11 * 32
        andi $a0, $a0, 0x3fc            # stay in the arena
        b again
        sw $a1, 0($a0)
end:
