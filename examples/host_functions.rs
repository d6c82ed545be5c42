//! Lets expressions call the host's own closures.

use polyexpr::{Compiler, Dialect, Host, Program, Value};

fn main() -> Result<(), polyexpr::Error> {
    let host = Host::new()
        .with_pure_function("clamp", |number: f64, least: f64, most: f64| number.max(least).min(most))
        .with_function("port_of", |service: String| match service.as_str() {
            "https" => Ok(443),
            _ => Err(format!("no service is called {service}")),
        });
    let compiler = Compiler::new(Dialect::OpenTofu).with_host(host.clone());
    let program = compiler.compile("[clamp(load, 0, 1), try(port_of(service), 8080)]")?;

    // A file names its host functions, so whoever loads it must register them too.
    let loaded = Program::from_bytes_with(&program.to_bytes(), &host)?;
    for service in ["https", "gopher"] {
        println!("{}", loaded.eval(&Value::map([("load", Value::from(1.5)), ("service", service.into())]))?);
    }
    Ok(())
}
