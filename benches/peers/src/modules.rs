//! Whole modules: compiling beside hcl-rs's parser, and how time grows with a module's size.

use std::hint::black_box;

use polyexpr::{Module, ModuleCompiler};

use crate::contest::Contest;
use crate::workloads::Pass;

const NETWORK: [(&str, &str); 3] = [
    ("main.tf", include_str!("../../network/main.tf")),
    ("outputs.tf", include_str!("../../network/outputs.tf")),
    ("variables.tf", include_str!("../../network/variables.tf")),
];

const CHILD: &str = "variable \"v\" {}\noutput \"o\" { value = var.v + 1 }";

pub fn run(contest: &Contest) {
    contest.run("modules/compile", 1, || {
        let ours: Pass<'_> =
            Box::new(|| f64::from(ModuleCompiler::new().compile_texts(black_box(NETWORK)).is_ok()));
        let parse = || f64::from(NETWORK.iter().all(|(_, text)| hcl::parse(black_box(text)).is_ok()));
        (ours, vec![("hcl-rs", Box::new(parse) as Pass<'_>)])
    });
    for (name, source) in
        [("locals", locals as fn(usize) -> String), ("instances", instances), ("children", children)]
    {
        contest.run(&format!("modules/{name}"), 1, || {
            (whole_job(source(100)), vec![("ten-times", whole_job(source(1000)))])
        });
    }
}

/// From source to the first result.
fn whole_job<'a>(source: String) -> Pass<'a> {
    let run = |module: Module| module.evaluator().eval_with_resources(&()).expect("the module runs");
    Box::new(move || {
        let module = ModuleCompiler::new().compile_texts([("main.tf", &*source), ("child/main.tf", CHILD)]);
        f64::from(run(module.expect("the module compiles")).failures().is_empty())
    })
}

fn locals(count: usize) -> String {
    let links: String =
        (0..count).map(|i| format!("l{} = max(local.l{i}, local.l{i}) + 1\n", i + 1)).collect();
    format!("variable \"n\" {{ default = 1 }}\nlocals {{\nl0 = var.n\n{links}}}")
}

fn instances(count: usize) -> String {
    format!("resource \"disk\" \"d\" {{\ncount = {count}\nname = \"disk-${{count.index}}\"\n}}")
}

fn children(count: usize) -> String {
    (0..count).map(|i| format!("module \"m{i}\" {{\nsource = \"./child\"\nv = {i}\n}}\n")).collect()
}
