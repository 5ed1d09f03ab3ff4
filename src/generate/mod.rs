//! Instances made from a specification.
