//! The `polyexpr` command.

fn main() {}
