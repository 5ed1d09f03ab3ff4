//! The polynomial special cases of the paper.
