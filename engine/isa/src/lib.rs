//! What an architecture supplies to esilwars.
