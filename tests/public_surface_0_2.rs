//! A program that uses everything that release 0.2 adds. Later changes must leave it unedited.

use polyexpr::{
    Cancellation, Compiler, Diagnostic, Dialect, Edition, Error, ErrorKind, Host, Limits, Mode, Module,
    ModuleCompiler, ModuleError, ModuleEvaluator, ModuleResult, Position, Program, ResourceArgument,
    ResourceInstance, Result, Tfvars, Type, ValidationFailure, Value,
};

const MAIN: &str = r#"variable "n" {
  type    = number
  default = 2
  validation {
    condition     = var.n > 0
    error_message = "Too few."
  }
}
locals { twice = var.n * 2 }
resource "box" "a" { size = local.twice }
module "far" { source = "far/away/cloud" }
output "id" { value = box.a.id }
output "here" { value = path.cwd }
"#;

fn module() -> Module {
    ModuleCompiler::new().compile_texts([("main.tf", MAIN)]).unwrap()
}

fn with_n(n: i64) -> Value {
    Value::map([("n", n)])
}

#[test]
fn dialects_and_editions() -> Result<()> {
    assert_eq!(Dialect::ALL[5..7], [Dialect::Puppet8, Dialect::CfEngineClass]);
    let named = ["puppet8", "cfengine-class", "puppet3", "tofu"].map(|name| name.parse::<Dialect>().unwrap());
    assert_eq!(named, [Dialect::Puppet8, Dialect::CfEngineClass, Dialect::Puppet, Dialect::OpenTofu]);
    assert_eq!(Edition::ALL[..2], [Edition::V1_6, Edition::V1_12]);
    assert!(Edition::default() == Edition::V1_6 && Edition::V1_6 < "1.12".parse()?);
    assert_eq!(
        (Edition::V1_6.as_str(), Edition::V1_12.to_string(), Mode::Class.as_str()),
        ("1.6", "1.12".into(), "class")
    );
    let program = Compiler::new(Dialect::OpenTofu).with_edition(Edition::V1_12).compile("1")?;
    assert_eq!(program.edition(), Edition::V1_12);
    assert!(polyexpr::compile(Dialect::CfEngine, "$(a[$(b)])")?.slot("*").is_some());
    Ok(())
}

#[test]
fn unknown_and_sensitive_values() -> Result<()> {
    let (unknown, secret) = (Value::unknown(Type::Number), Value::from("a").sensitive());
    assert!(!unknown.is_known() && !Value::unknown(None).is_known() && unknown.type_of() == Type::Unknown);
    assert!(secret.is_sensitive() && secret.revealed() == "a".into());
    let host = Host::new()
        .with_missing_as_unknown(true)
        .with_partial_function("key", || Value::from("k").sensitive());
    let compiler = Compiler::new(Dialect::OpenTofu).with_host(host);
    let undecided = compiler.compile("x > 1")?.evaluator().eval_bool(&[polyexpr::Input::MISSING]);
    assert_eq!(undecided.unwrap_err().kind(), ErrorKind::Unknown);
    assert_eq!(compiler.explain("key()", &())?.revealed().result(), Ok(&"k".into()));
    Ok(())
}

#[test]
fn hosts_limits_and_errors() -> Result<()> {
    let limits = Limits::default().with_files(1).with_module_depth(2).with_instances(3);
    assert_eq!((limits.files(), limits.module_depth(), limits.instances()), (1, 2, 3));
    let file = Compiler::new(Dialect::OpenTofu)
        .with_edition(Edition::V1_12)
        .compile("templatestring(t, {a = 1})")?
        .to_bytes();
    let program = Program::from_bytes_with(&file, &polyexpr::with_parser(&Host::new()))?;
    assert_eq!(program.eval(&Value::map([("t", "<${a}>")]))?, "<1>".into());
    assert_eq!(Error::new(ErrorKind::Data, "no").with_file("a.tf").file(), Some("a.tf"));
    Ok(())
}

#[test]
fn compiling_modules() {
    let compiler = ModuleCompiler::default()
        .with_edition(Edition::V1_6)
        .with_host(Host::new())
        .with_omitted_as_unknown(true);
    let from_disk: Module = compiler.compile("examples/service").unwrap();
    assert_eq!((from_disk.edition(), module().edition()), (Edition::V1_6, Edition::V1_12));
    assert!(polyexpr::compile_module("examples/service").unwrap().variables().eq(from_disk.variables()));
    let found: Vec<Diagnostic> = compiler.check("examples/service");
    assert!(found.is_empty());
    let faults: ModuleError = compiler.compile_texts([("a.tf", "locals { a = var.b }")]).unwrap_err();
    let _: &dyn std::error::Error = &faults;
    assert_eq!((faults.diagnostics().len(), faults.to_string().starts_with("a.tf")), (1, true));
    assert_eq!(Error::from(faults).file(), Some("a.tf"));
}

#[test]
fn modules_and_their_files() -> Result<()> {
    fn is_shared<T: Send + Sync + Clone + std::fmt::Debug>(value: T) -> T {
        value
    }
    let module = is_shared(Module::from_bytes(&module().to_bytes())?);
    assert!(
        module.variables().eq(["n"])
            && module.outputs().len() == 2
            && module.unloaded_calls().eq(["module.far"])
    );
    let stripped = Module::from_bytes_with(&module.stripped().to_bytes(), &Host::new())?;
    let assumed =
        stripped.assuming(&Value::from_json(r#"{"box.a": {"id": 7}}"#)?)?.with_working_directory("/w");
    let result: ModuleResult = assumed.eval(&())?;
    assert_eq!(result.outputs(), &Value::from_json(r#"{"id": 7, "here": "/w"}"#)?);
    assert_eq!((result.variables(), result.locals().get("twice")), (&with_n(2), Some(4.into())));
    assert_eq!(result.to_value().get("outputs").as_ref(), Some(result.outputs()));
    Ok(())
}

#[test]
fn evaluating_modules() -> Result<()> {
    let mut evaluator: ModuleEvaluator = module().evaluator();
    evaluator.watch(&Cancellation::new());
    assert!(!evaluator.output("id", &())?.is_known());
    assert_eq!(evaluator.eval(&with_n(0))?.failures().len(), 1);
    let failure: ValidationFailure = evaluator.validate(&with_n(0))?.remove(0);
    assert_eq!((failure.module(), failure.variable(), failure.message()), (None, "n", "Too few."));
    let position: &Position = failure.position();
    assert_eq!((position.file(), position.line(), &MAIN[position.span()]), ("main.tf", 5, "var.n > 0"));
    assert_eq!((position.to_string(), failure.to_error().file()), ("main.tf:5".into(), Some("main.tf")));

    let result = evaluator.eval_with_resources(&with_n(3))?;
    let resource: &ResourceInstance = &result.resources()[0];
    let argument: &ResourceArgument = &resource.arguments()[0];
    assert_eq!(
        (resource.address(), resource.position().line(), resource.value().get("size")),
        ("box.a", 10, Some(6.into()))
    );
    assert_eq!((argument.path(), argument.position().line(), argument.value()), ("size", 10, &6.into()));
    Ok(())
}

#[test]
fn variables_for_modules() -> Result<()> {
    let mut tfvars = Tfvars::new(&Host::new());
    tfvars.add_environment([("TF_VAR_n".to_owned(), "4".to_owned())]).add_folder("examples/service")?;
    assert_eq!(tfvars.add_file("absent.tfvars").unwrap_err().kind(), ErrorKind::Io);
    let module = module();
    assert_eq!(module.eval(&tfvars.values_for(&module)?)?.variables(), &with_n(4));
    assert_eq!(module.eval(&tfvars.add_text("n", "5").values_for(&module)?)?.variables(), &with_n(5));
    Ok(())
}
