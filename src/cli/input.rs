//! The arguments that name an instance and say how to read it.
