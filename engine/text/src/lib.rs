//! Reading, writing and showing users' text safely.
