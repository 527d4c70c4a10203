//! Who plays whom, a file for each format.

pub(crate) mod elimination;
pub(crate) mod hill;
pub(crate) mod melee;
pub(crate) mod round_robin;
