//! Every built-in pays for its work. Each runs on arguments of two sizes, and the growth of its fuel is
//! held against what can be counted: what it allocates, and how much of an argument it must have read.

mod support;

use fastrand::Rng;
use polyexpr::unstable::{Callee, Context, Function, RawValue, import, operations, raw_value_of, rules_of};
use polyexpr::{Dialect, ErrorKind, Limits, Value};
use support::counting::{CountingAllocator, allocated_bytes_in, allocations_in};

#[global_allocator]
static ALLOCATOR: CountingAllocator = CountingAllocator;

const SMALL: usize = 300;
const LARGE: usize = 10 * SMALL;

/// A unit of fuel stands for 10 ns. Each of these takes about ten times as long.
const BYTES_PER_FUEL: usize = 256;
const ALLOCATIONS_PER_FUEL: usize = 2;
const MEMBERS_READ_PER_FUEL: usize = 64;

/// Makes an argument of a size. The member at the second number, if any, is an odd one out.
type Shape = fn(usize, Option<usize>) -> Value;

fn text(size: usize, odd: Option<usize>, usual: &str) -> String {
    (0..size).map(|at| if Some(at) == odd { "B" } else { usual }).collect()
}

fn list(size: usize, odd: Option<usize>, member: impl Fn(usize) -> Value) -> Value {
    Value::list((0..size).map(|at| if Some(at) == odd { Value::from("odd") } else { member(at) }))
}

const SHAPES: &[(&str, Shape)] = &[
    ("letters", |size, odd| text(size, odd, "a").into()),
    ("words", |size, odd| text(size, odd, "a,").into()),
    ("accents", |size, odd| text(size, odd, "q\u{301}").into()),
    ("digits", |size, odd| text(size, odd, "7").into()),
    ("Base64", |size, odd| text(size, odd, "YWFh").into()),
    ("JSON", |size, odd| list(size, odd, |_| Value::map([("a", 0.5)])).to_json().into()),
    ("lines", |size, odd| text(size, odd, "- a\n").into()),
    ("a count", |size, _| size.into()),
    ("integers", |size, odd| list(size, odd, |at| (at * 7919 % size).into())),
    ("booleans", |size, odd| list(size, odd, |_| true.into())),
    ("strings", |size, odd| list(size, odd, |at| format!("member {at}").into())),
    ("records", |size, odd| list(size, odd, |at| Value::map([("a", at)]))),
    ("one long list", |size, odd| Value::list([list(size, odd, Value::from)])),
    ("one long string", |size, odd| Value::list([text(size, odd, "abcdefgh")])),
    ("a map", |size, odd| {
        Value::map((0..size).map(|at| (format!("key {at}"), usize::from(Some(at) == odd))))
    }),
    ("one long key", |size, odd| Value::map([(text(size, odd, "abcdefgh"), 1)])),
];

/// A shape in the sizes that are needed, as a dialect sees it.
struct Grown {
    tiny: RawValue,
    small: RawValue,
    large: RawValue,
    odd: [RawValue; 3],
}

impl Grown {
    fn new(dialect: Dialect, shape: Shape) -> Self {
        let of = |size, odd| import(rules_of(dialect), raw_value_of(&shape(size, odd)));
        Self {
            tiny: of(4, None),
            small: of(SMALL, None),
            large: of(LARGE, None),
            odd: [1, SMALL / 2, SMALL - 2].map(|at| of(SMALL, Some(at))),
        }
    }
}

struct Call<'g> {
    dialect: Dialect,
    function: &'static Function,
    arguments: Vec<RawValue>,
    /// The arguments that grow.
    grown: Vec<usize>,
    shape: &'g Grown,
}

#[derive(Debug)]
struct Cost {
    fuel: usize,
    bytes: usize,
    allocations: usize,
}

impl Call<'_> {
    /// The arguments, with `first` in the first place that grows and `others` in the rest.
    fn arguments(&self, first: &RawValue, others: &RawValue) -> Vec<RawValue> {
        let mut arguments = self.arguments.clone();
        self.grown
            .iter()
            .for_each(|&at| arguments[at] = if at == self.grown[0] { first } else { others }.clone());
        arguments
    }

    fn run(&self, arguments: &[RawValue]) -> (polyexpr::Result<RawValue>, usize) {
        let cx = &mut Context::new(Limits::default().with_fuel(2_000_000));
        let outcome =
            operations::call(rules_of(self.dialect), &Callee::BuiltIn(self.function), arguments, cx);
        (outcome, cx.budget.fuel_spent() as usize)
    }

    /// `None` if a limit stops it. The first run leaves what a collection keeps for good.
    fn cost(&self, grown: &RawValue) -> Option<Cost> {
        let arguments = self.arguments(grown, grown);
        let (outcome, fuel) = self.run(&arguments);
        let mut bytes = 0;
        let allocations = allocations_in(|| bytes = allocated_bytes_in(|| drop(self.run(&arguments))));
        outcome.err().is_none_or(|error| error.kind() != ErrorKind::Limit).then_some(Cost {
            fuel,
            bytes,
            allocations,
        })
    }

    /// Whether it tells an odd member from the usual one at any place, with a result too small to hold it.
    fn reads_all(&self) -> bool {
        let summary = |first| match self.run(&self.arguments(first, &self.shape.small)).0 {
            Ok(result) => {
                Some(if result.heap_size() < SMALL { format!("{result:?}") } else { String::new() })
            }
            Err(_) => None,
        };
        let usual = summary(&self.shape.small);
        usual.is_some() && self.shape.odd.iter().all(|odd| summary(odd) != usual)
    }

    fn fault(&self) -> Option<String> {
        let (small, large) = (self.cost(&self.shape.small)?, self.cost(&self.shape.large)?);
        let fuel = large.fuel.saturating_sub(small.fuel) + 16;
        let is_unpaid = large.bytes > small.bytes + fuel * BYTES_PER_FUEL
            || large.allocations > small.allocations + fuel * ALLOCATIONS_PER_FUEL
            || (LARGE - SMALL > fuel * MEMBERS_READ_PER_FUEL && self.reads_all());
        is_unpaid.then(|| format!("{small:?}, then {large:?}"))
    }
}

/// Calls of a function that succeed with a shape in one place, or in all. Where none does, one that fails.
fn calls<'g>(
    dialect: Dialect,
    function: &'static Function,
    shape: &'g Grown,
    samples: &[RawValue],
) -> Vec<Call<'g>> {
    let (least, random) = ((*function.arity.start()).max(1), &mut Rng::with_seed(5));
    let counts = least..=(least + 2).min(*function.arity.end());
    let places = counts.flat_map(|count| {
        (0..count)
            .map(|at| vec![at])
            .chain((count > 1).then(|| (0..count).collect()))
            .map(move |it| (count, it))
    });
    let call = |(count, grown): (usize, Vec<usize>)| {
        let mut call = Call { dialect, function, arguments: vec![RawValue::Null; count], grown, shape };
        for _ in 0..if call.grown.len() < count { 40 } else { 0 } {
            let any = |at| {
                if call.grown.contains(&at) {
                    shape.tiny.clone()
                } else {
                    samples[random.usize(..samples.len())].clone()
                }
            };
            call.arguments = (0..count).map(any).collect();
            if call.run(&call.arguments).0.is_ok() {
                break;
            }
        }
        call
    };
    places.map(call).collect()
}

fn every_built_in_pays_for_its_work(dialect: Dialect) {
    let samples =
        Value::from_json(r#"[1, 2, "a", ",", "%s", "/a/", "UTF-16", "dns", "2025-03-09T07:04:05Z", ["a"], {"a": 1}, {"$regex": "/a/"}]"#).unwrap();
    let mut samples = import(rules_of(dialect), raw_value_of(&samples)).as_list().unwrap().to_vec();
    samples.extend(support::varied::own_values(dialect));
    let mut faults = Vec::new();
    for (name, shape) in SHAPES {
        let shape = Grown::new(dialect, *shape);
        for function in rules_of(dialect).functions() {
            for call in calls(dialect, function, &shape, &samples) {
                faults.extend(
                    call.fault().map(|it| format!("{} on {name} at {:?}: {it}", function.name, call.grown)),
                );
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn opentofu() {
    every_built_in_pays_for_its_work(Dialect::OpenTofu);
}

#[test]
fn puppet() {
    every_built_in_pays_for_its_work(Dialect::Puppet);
}

#[test]
fn puppet8() {
    every_built_in_pays_for_its_work(Dialect::Puppet8);
}

#[test]
fn the_other_dialects() {
    let others =
        Dialect::ALL.iter().filter(|it| ![Dialect::OpenTofu, Dialect::Puppet, Dialect::Puppet8].contains(it));
    others.for_each(|&dialect| every_built_in_pays_for_its_work(dialect));
}
