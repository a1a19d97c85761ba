//! The `ipsemu` program.

fn main() -> std::process::ExitCode {
    ipsemu::command_line()
}
