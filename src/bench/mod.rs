//! Benchmark suites, their runs and their reports.
