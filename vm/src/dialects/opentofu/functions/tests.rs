//! Holds each function to one answer, one price and its declared types, however its arguments are held.

use super::FUNCTIONS;
use crate::base::{Limits, Result};
use crate::dialects::opentofu::{OpenTofu, compare};
use crate::json::{self, Json};
use crate::semantics::{ArgumentSite, Context, Frame, Function, Place, import};
use crate::value::{Arena, RawValue, Types, ValueRef};

fn value(text: &str) -> RawValue {
    import(&OpenTofu, &json::read_metered(text, None, &mut Context::new(Limits::default()).budget).unwrap())
}

fn function(name: &str) -> &'static Function {
    FUNCTIONS.iter().find(|it| it.name == name).unwrap()
}

/// The outcome of some work, with the fuel and the memory that it takes.
fn metered(work: impl Fn(&mut Context) -> Result<RawValue>) -> (Result<RawValue>, u64, usize) {
    let mut cx = Context::new(Limits::default());
    (work(&mut cx), cx.budget.fuel_spent(), cx.budget.memory_held())
}

/// Calls a function as typed code would, with prepared constants or else with borrowed forms.
fn call_directly(
    function: &Function,
    arguments: &[RawValue],
    prepares: bool,
    cx: &mut Context,
) -> Result<RawValue> {
    let arena = Arena::default();
    let prepared = |at: usize| {
        let prepare = function.parameter(at)?.prepare.filter(|_| prepares)?;
        prepare(&arguments[at], &mut Context::new(Limits::default()))
    };
    let site = |at| ArgumentSite { place: Place::Slot(at as u16 + 1), prepared: prepared(at) };
    let sites: Vec<_> = (0..arguments.len()).map(site).collect();
    let mut slots = vec![ValueRef::Null];
    slots.extend(arguments.iter().map(|argument| match argument {
        RawValue::Text(text) if !prepares => ValueRef::Text(text),
        RawValue::List(list)
            if !prepares && !argument.may_hold(Types::LIST) && *list.kind() == Default::default() =>
        {
            arena.members(list.iter().map(ValueRef::from))
        }
        other => other.into(),
    }));
    (function.entry)(&mut Frame { inputs: &[], slots: &mut slots, arena: &arena }, &sites, 0, cx);
    cx.failure.take().map_or_else(|| Ok(slots[0].to_raw()), Err)
}

#[test]
fn every_form_of_call_gives_one_answer_of_a_declared_type_at_one_price() {
    let long = "aB_".repeat(100);
    let samples = value(&format!(
        r#"[null, true, 0, 2, -1, 0.1, 1e30, "", "a", "1", "aB_é", "{long}", "%s-%03d", "%.1f", "(a)(x)?", "/_/",
            "10.0.0.0/8", [], ["a", "b"], ["{long}", 1], [1, 0.5], [true, false], [[1]], {{}}, {{"a": 1, "b": 2}}]"#
    ));
    let (mut samples, mut rng) = (samples.as_list().unwrap().to_vec(), fastrand::Rng::with_seed(1));
    for (name, argument) in
        [("toset", "[2, 1]"), ("tolist", r#"["a"]"#), ("tomap", r#"{"a": 1}"#), ("tostring", "null")]
    {
        samples.push(metered(|cx| function(name).call(&[value(argument)], cx)).0.unwrap());
    }
    for function in FUNCTIONS.iter().flat_map(|function| std::iter::repeat_n(function, 300)) {
        let count = rng.usize(*function.arity.start()..=*function.arity.end().min(&3));
        let mut pick = |at| {
            let fits = |it: &&RawValue| function.parameter(at).unwrap().accepts.contains(Types::of(it));
            let mut any = || &samples[rng.usize(..samples.len())];
            [any(), any(), any(), any()].into_iter().find(fits).unwrap_or_else(any).clone()
        };
        let arguments: Vec<_> = (0..count).map(&mut pick).collect();
        let call = format!("{}{}", function.name, Json(&RawValue::list(arguments.clone())));
        let (wanted, fuel, memory) = metered(|cx| function.call(&arguments, cx));
        let declared = function.result_types(&arguments.iter().map(Types::of).collect::<Vec<_>>());
        assert!(wanted.iter().all(|it| declared.contains(Types::of(it.unmarked()))), "{call}");
        for prepares in [false, true] {
            let (got, own_fuel, own_memory) = metered(|cx| call_directly(function, &arguments, prepares, cx));
            assert_eq!((own_fuel, own_memory), (fuel, memory), "{call}");
            match (&got, &wanted) {
                (Ok(a), Ok(b)) => {
                    assert!(
                        compare::are_equal(a.unmarked(), b.unmarked(), &mut Context::new(Limits::default()))
                            .unwrap(),
                        "{call}"
                    )
                }
                _ => assert_eq!(format!("{got:?}"), format!("{wanted:?}"), "{call}"),
            }
        }
    }
}

#[test]
fn asking_for_a_match_costs_what_finding_it_does() {
    for pattern in ["^[a-z]+$", "(a)(x)?", "(?P<n>b+)", "(a)(?P<n>b)", "("] {
        for text in ["ab".to_owned(), "X".to_owned(), "é".to_owned(), "ab".repeat(200)] {
            let arguments = [pattern.into(), text.into()];
            let [found, asked] =
                ["regex", "%regex_matches"].map(|name| metered(|cx| function(name).call(&arguments, cx)));
            assert_eq!(
                (found.0.is_ok(), found.1, found.2),
                (matches!(asked.0, Ok(RawValue::Bool(true))), asked.1, asked.2)
            );
        }
    }
}

#[test]
fn functions_that_fuse_with_a_loop_cost_one_unit_for_each_member() {
    let (truths, numbers) =
        (format!("[{}true]", "false, ".repeat(99)), format!("[{}1e30]", "0.1, ".repeat(99)));
    for (name, list, fuel) in [
        ("alltrue", &truths, 100),
        ("anytrue", &truths, 100),
        ("sum", &numbers, 100),
        ("length", &numbers, 0),
    ] {
        let (_, spent, memory) = metered(|cx| function(name).call(&[value(list)], cx));
        assert_eq!((spent, memory), (fuel, 0), "{name}");
    }
}

#[test]
fn a_conditional_keeps_its_converted_branch_and_is_free() {
    let arguments = [RawValue::Bool(true), value(r#"["a", "b"]"#), value("[]")];
    let [first, second] = [(); 2].map(|()| metered(|cx| function("%choose").call(&arguments, cx)));
    assert_eq!((first.1, first.2), (0, 0));
    assert!(std::ptr::eq(first.0.unwrap().as_list().unwrap(), second.0.unwrap().as_list().unwrap()));
}
