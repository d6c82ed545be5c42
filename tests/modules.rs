//! The `Module` type. The recorded cases run through the command line, in `cli/tests/modules.rs`.

use polyexpr::{ErrorKind, Host, Limits, Module, ModuleCompiler, Value};

fn compile(text: &str) -> Module {
    ModuleCompiler::new().compile_texts([("main.tf", text)]).unwrap()
}

#[test]
fn a_caller_pays_only_for_what_it_asks() {
    let module = compile(
        r#"
        variable "n" {
          validation {
            condition     = var.n > 0
            error_message = "Too small."
          }
        }
        output "twice" { value = var.n * 2 }
        output "broken" { value = [1][var.n] }
        "#,
    );
    let (mut evaluator, n) = (module.evaluator(), |n: i64| Value::map([("n", n)]));
    assert_eq!(evaluator.output("twice", &n(4)), Ok(8.into()));
    assert!(evaluator.validate(&n(4)).unwrap().is_empty());
    assert_eq!(evaluator.eval(&n(4)).unwrap_err().file(), Some("main.tf"));
    assert_eq!(evaluator.validate(&n(0)).unwrap()[0].position().to_string(), "main.tf:4");
    assert!(evaluator.output("twice", &n(0)).unwrap_err().message().contains("Too small."));
    assert_eq!(evaluator.output("thrice", &n(1)).unwrap_err().kind(), ErrorKind::Name);
}

#[test]
fn arguments_have_their_positions_with_and_without_source() {
    let module = compile("resource \"a\" \"b\" {\n  x = 1\n  rule {\n    port = 20 + 2\n  }\n}\n");
    for bytes in [module.to_bytes(), module.stripped().to_bytes()] {
        let result = Module::from_bytes(&bytes).unwrap().evaluator().eval_with_resources(&()).unwrap();
        let arguments = result.resources()[0].arguments().iter();
        let listed: Vec<_> =
            arguments.map(|it| (it.path(), it.position().line(), it.value().clone())).collect();
        assert_eq!(listed, [("x", 2, 1.into()), ("rule[0].port", 4, 22.into())]);
    }
}

#[test]
fn a_long_chain_of_locals_that_are_each_read_twice_is_linear() {
    let links: String =
        (1..=1000).map(|i| format!("l{i} = max(local.l{0}, local.l{0}) + 1\n", i - 1)).collect();
    let text = format!(
        "variable \"n\" {{}}\nlocals {{\nl0 = var.n\n{links}}}\noutput \"o\" {{ value = local.l1000 }}"
    );
    let host = Host::new().with_limits(Limits::default().with_fuel(200_000));
    let module = Module::from_bytes_with(&compile(&text).to_bytes(), &host).unwrap();
    assert_eq!(module.evaluator().output("o", &Value::map([("n", 1)])), Ok(1001.into()));
}

#[test]
fn limits_cover_the_depth_of_modules_and_their_instances() {
    let call = "module \"m\" {\n  source = \"./m\"\n  count = 1000\n}\n";
    let files = [("main.tf", call), ("m/main.tf", call), ("m/m/main.tf", "output \"o\" { value = 1 }")];
    let shallow = Host::new().with_limits(Limits::default().with_module_depth(1));
    let refusal = ModuleCompiler::new().with_host(shallow).compile_texts(files).unwrap_err();
    assert!(refusal.to_string().contains("depth"), "{refusal}");
    let refusal = ModuleCompiler::new().compile_texts(files).unwrap().eval(&()).unwrap_err();
    assert!(refusal.message().contains("instance"), "{refusal}");
}
