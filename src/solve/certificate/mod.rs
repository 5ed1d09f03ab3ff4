//! Certificates: files that prove a design's value and a lower bound to someone who trusts none of the solver.
//!
//! [`solve`] writes one, and [`verify`] checks it with the crate `gorg-check`. `docs/certificates.md` has the format.

mod prove;
mod question;
mod recorder;
mod step;
mod text;
mod verify;
mod whole_numbers;

pub use prove::solve;
pub use verify::{Verified, rules_of, verify};
