//! The `gorg` command.

fn main() -> std::process::ExitCode {
    gorg::cli::main()
}
