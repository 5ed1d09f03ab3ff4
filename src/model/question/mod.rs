//! What is asked of an instance: the budget, the conditions, the method and the limits.

pub(super) mod budget;
pub(super) mod conditions;
#[cfg(feature = "solver")]
pub(super) mod control;
#[cfg(feature = "solver")]
pub(crate) mod memory;
pub(super) mod method;
pub(crate) mod option_names;
pub(super) mod options;
pub(super) mod request;
pub(super) mod rule;
