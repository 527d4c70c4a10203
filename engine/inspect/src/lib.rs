//! Going back and forth in an esilwars round, and why a warrior died.
