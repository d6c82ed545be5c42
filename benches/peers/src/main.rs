//! Times polyexpr beside other expression interpreters: `[--json] [--quick] [WORKLOAD]...`.
//!
//! `everyday`, `later-edition`, `everyday-batch`, `variations` and `modules` each name a whole group of workloads.
//!
//! All contenders get the same rows, in one process, in turns. Binding is timed, and conversion to
//! a contender's own types is not. A figure is the fastest pass, and the ratio is the peer's time
//! divided by ours.

mod batches;
mod contest;
#[path = "../../everyday.rs"]
mod everyday;
mod exprtk;
mod luajit;
mod modules;
mod rust_peers;
mod twins;
#[path = "../../workloads.rs"]
mod workloads;

use std::hint::black_box;

use polyexpr::Dialect;
use serde_json::{Value as Json, json};

use crate::contest::Contest;
use crate::rust_peers::{cel, fasteval, hcl, zen, zen_compile};
use crate::workloads::{Booking, Formula, Pass, Purchase, ROWS, evaluator, list, member, pattern};

fn main() {
    let (flags, only): (Vec<_>, Vec<_>) =
        std::env::args().skip(1).partition(|argument| argument.starts_with('-'));
    let has = |wanted| flags.iter().any(|flag| flag == wanted);
    let contest = Contest { prints_json: has("--json"), is_quick: has("--quick"), only };
    Formula::ALL.into_iter().for_each(|formula| arithmetic(&contest, formula));
    rule(&contest, "rule", ROWS);
    rule(&contest, "rule-64k", 1 << 16);
    strings(&contest);
    collections(&contest);
    compile(&contest);
    Formula::ALL.into_iter().for_each(|formula| batches::formula(&contest, formula));
    batches::rule(&contest);
    modules::run(&contest);
    twins::run(&contest);
}

fn scopes<Row>(rows: &[Row], scope: impl Fn(&Row) -> Json) -> Vec<Json> {
    rows.iter().map(scope).collect()
}

fn arithmetic(contest: &Contest, formula: Formula) {
    let rows = &Formula::rows(ROWS);
    contest.run(formula.name(), ROWS, || {
        let mut peers = vec![
            ("native", formula.native(rows)),
            ("exprtk", exprtk::formula(formula, rows)),
            ("luajit", luajit::formula(formula, rows)),
            ("fasteval", fasteval(formula, rows)),
        ];
        // These three have no sine of their own.
        if formula != Formula::Libm {
            let (source, scopes) =
                (formula.infix(), scopes(rows, |[a, b, c]| json!({"a": a, "b": b, "c": c})));
            peers.extend([
                ("zen", zen(source, &scopes)),
                ("cel", cel(source, &scopes)),
                ("hcl-rs", hcl(source, &scopes)),
            ]);
        }
        (formula.ours(rows), peers)
    });
}

fn rule(contest: &Contest, workload: &str, count: usize) {
    let rows = &Booking::rows(count);
    contest.run(workload, count, || {
        let scope = |it: &Booking| json!({"Origin": it.origin, "Country": it.country, "Value": it.value, "Adults": it.adults});
        let scopes = scopes(rows, scope);
        let peers = vec![
            ("native", Booking::native(rows)),
            ("exprtk", exprtk::rule(rows)),
            ("luajit", luajit::rule(rows)),
            ("zen", zen(Booking::JAYVEE, &scopes)),
            ("cel", cel(Booking::C_LIKE, &scopes)),
            ("hcl-rs", hcl(Booking::C_LIKE, &scopes)),
        ];
        (Booking::ours(rows, evaluator(Dialect::Jayvee, Booking::JAYVEE)), peers)
    });
}

fn strings(contest: &Contest) {
    let rows = &member::rows();
    contest.run("member", ROWS, || {
        let (source, scopes) =
            (format!("tag in {:?}", member::MEMBERS), scopes(rows, |tag| json!({"tag": tag})));
        let peers = vec![
            ("native", member::native(rows)),
            ("luajit", luajit::member(rows)),
            ("zen", zen(&source, &scopes)),
            ("cel", cel(&source, &scopes)),
        ];
        (member::ours(rows), peers)
    });
    let rows = &pattern::rows();
    contest.run("regex", ROWS, || {
        let scopes = scopes(rows, |code| json!({"code": code}));
        let peers = vec![
            ("native", pattern::native(rows)),
            ("luajit", luajit::pattern(rows)),
            ("zen", zen(&format!("matches(code, '{}')", pattern::PATTERN), &scopes)),
            ("cel", cel(&format!("code.matches('{}')", pattern::PATTERN), &scopes)),
        ];
        (pattern::ours(rows), peers)
    });
}

fn collections(contest: &Contest) {
    let rows = &Purchase::rows();
    contest.run("nested", ROWS, || {
        let scopes = scopes(rows, Purchase::variables);
        let peers = vec![
            ("native", Purchase::native(rows)),
            ("luajit", luajit::nested(rows)),
            ("zen", zen(Purchase::SOURCE, &scopes)),
            ("cel", cel(Purchase::SOURCE, &scopes)),
            ("hcl-rs", hcl(Purchase::SOURCE, &scopes)),
        ];
        (Purchase::ours(rows), peers)
    });
    let rows = &list::rows();
    contest.run("list", ROWS, || {
        let scopes = scopes(rows, |xs| json!({"xs": xs}));
        let peers = vec![
            ("native", list::native(rows)),
            ("luajit", luajit::list(rows)),
            ("zen", zen("map(filter(xs, # > 50), # * 2)", &scopes)),
            ("cel", cel("xs.map(x, x > 50, x * 2)", &scopes)),
            ("hcl-rs", hcl(list::SOURCE, &scopes)),
        ];
        (list::ours(rows), peers)
    });
}

/// Our time includes making an evaluator and its first evaluation, which prepares the code.
fn compile(contest: &Contest) {
    const TIMES: usize = 64;
    let source = Formula::Poly.cfengine();
    let compile_and_run = || {
        let mut evaluator = evaluator(Dialect::CfEngine, black_box(&source));
        f64::from(black_box(evaluator.eval_f64(&[1.5.into(), 2.5.into(), 3.5.into()])).is_ok())
    };
    let ours: Pass<'_> = Box::new(|| (0..TIMES).map(|_| compile_and_run()).sum());
    contest.run("compile", TIMES, || (ours, vec![("zen", zen_compile(Formula::Poly.infix(), TIMES))]));
}
