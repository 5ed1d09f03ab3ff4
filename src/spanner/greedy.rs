//! The greedy spanner, Algorithm 1 of the paper.
