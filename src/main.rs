//! The `gorg` command.

/// HiGHS allocates its work vectors anew for each of the many small LP solves, and gets this allocator too.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    gorg::cli::main()
}
