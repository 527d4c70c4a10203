//! The r2wars rules: arena, placement, scheduler, events and replays.
