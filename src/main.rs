//! The `gridrel` command.

fn main() -> std::process::ExitCode {
    gridrel::cli::main()
}
