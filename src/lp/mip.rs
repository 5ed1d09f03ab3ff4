//! Mixed-integer models on HiGHS's MIP solver, for the baselines and line planning.
