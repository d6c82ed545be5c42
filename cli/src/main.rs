//! The `polyexpr` command.

fn main() -> std::process::ExitCode {
    polyexpr_cli::main()
}
