//! Passenger assignment and line planning.
