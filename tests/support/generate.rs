//! Seeded programs in each dialect, mostly well typed, and values for their variables.
//!
//! A grammar is a table of templates for each sort of expression. In a template, `N`, `B`, `T` and
//! `L` after a `§` stand for a number, a boolean, a text and a list, and `§A` for any of them.

use fastrand::Rng;
use polyexpr::{Compiler, Dialect, Edition, Value};

/// The templates of one sort: those without holes, and those with.
pub type Sort = (&'static [&'static str], &'static [&'static str]);

/// Numbers, booleans, texts and lists.
pub type Grammar = [Sort; 4];

#[rustfmt::skip]
const CFENGINE_NUMBER: Sort = (
    &["$(i)", "$(j)", "$(x)", "$(y)", "-$(x)", "$(i)k", "0", "1", "2", "-3", "0.5", "1e308", "5e-18", "pi", "inf"],
    &["(§N + §N)", "(§N - §N)", "§N * §N", "§N + §N * §N", "§N - §N * §N", "(§N / §N)", "(§N % §N)", "(§N ^ §N)",
      "(§N == §N)", "(§N >= §N)", "(§N > §N)", "(§N <= §N)", "(§N < §N)", "sqrt(§N)", "abs(§N)", "floor(§N)",
      "step(§N)", "sin(§N)", "($(a_$(s)) + §N)"],
);

#[rustfmt::skip]
const JAYVEE: Grammar = [
    (&["i", "j", "x", "y", "0", "1", "2", "100", "0.5", "9007199254740992"],
     &["(§N + §N)", "(§N - §N)", "(§N * §N)", "(§N + §N * §N)", "(§N / §N)", "(§N % §N)", "(§N pow §N)",
       "(§N root §N)", "(-§N)", "(+§N)", "(sqrt §N)", "(floor §N)", "(ceil §N)", "(round §N)", "(lengthof §T)",
       "(§N if §B else §N)"]),
    (&["p", "q", "true", "false"],
     &["(§B and §B)", "(§B or §B)", "(§B xor §B)", "(not §B)", "(§B == §B)", "(§B != §B)", "(§N < §N)", "(§N <= §N)",
       "(§N > §N)", "(§N >= §N)", "(§N == §N)", "(§N != §N)", "(§T == §T)", "(§T != §T)", "(§N in §L)",
       "(§T in ['a', 'UK', 'a longer string of text', ''])", "(§T matches /^[a-z]+$/)", "(§B if §B else §B)",
       "(§N == invalid)", "(missing != §T)", "(§B if §B else missing)"]),
    (&["s", "t", "'a'", "'UK'", "''", "'abcdefgh'", "'a longer string of text'"],
     &["(lowercase §T)", "(§T replace /a/ with §T)", "(§T if §B else §T)", "(r . 's')", "(r . (§T))", "(r . (i))"]),
    (&["xs", "[1, 2.5]"], &["[§N, §N]"]),
];

#[rustfmt::skip]
const PUPPET: Grammar = [
    (&["$i", "$j", "$x", "$y", "$m['n']", "$m['x']", "$m['in']['n']", "0", "1", "2", "010", "0.5", "'3'", "9223372036854775807"],
     &["(§N + §N)", "(§N - §N)", "(§N * §N)", "(§N + §N * §N)", "(§N / §N)", "(§N % §N)", "(§N >> 1)", "(- §N)",
       "abs(§N)", "size(§L)", "$xs[§N]", "($p ? { true => $i, default => $x })"]),
    (&["$p", "$q", "true", "false", "$m['absent']", "$unset"],
     &["(§B and §B)", "(§B or §B)", "(§A and §A)", "(!§A)", "(§B == §B)", "(§N < §N)", "(§N <= §N)", "(§N > §N)",
       "(§N >= §N)", "(§N == §N)", "(§N != §N)", "(§T == §T)", "(§T != §T)", "(§A == §A)", "(§T < §T)", "(§T in §T)",
       "(§T in ['a', 'UK', 3, 'a longer string of text', true])", "(§T in $m)", "(§A =~ /^[a-z]+$/)", "(§T !~ /(a)/)"]),
    (&["$s", "$t", "$m['s']", "$1", "'a'", "'uk'", "'[@'", "''", "'1E3'", "'abcdefgh'", "'A longer string of text'"],
     &["\"${s}-${i}\"", "\"${m['s']}${x}${t}\"", "downcase(§T)", "pick(§T, §T)", "($s ? { 'a' => $t, /^(U)/ => $1, 3 => 'n', default => $s })"]),
    (&["$xs", "[]"], &["[§A, §A]", "concat(§L, §A)"]),
];

#[rustfmt::skip]
const PUPPET8: Grammar = [
    (&["$i", "$j", "$x", "$y", "$m['n']", "$m['x']", "$m['in']['n']", "0", "1", "2", "010", "0.5", "1e308", "9223372036854775807"],
     &["(§N + §N)", "(§N - §N)", "(§N * §N)", "(§N + §N * §N)", "(§N / §N)", "($i % §N)", "($j >> 1)", "(- §N)",
       "abs(§N)", "§L.length", "$xs[$i]", "max(§N, §N)", "(§B ? { true => §N, default => §N })", "Integer(§N)",
       "$xs.reduce(§N) |$j, $i| { §N }", "§L.filter |$j| { §B }.length", "with(§N) |$x, $y = §N| { $v = §N; $v + §N }",
       "if §B { $i = §N; §N } else { §N }", "versioncmp(§T, §T)", "{1 => §N, s => §N}[1]"]),
    (&["$p", "$q", "true", "false", "$m['absent']", "defined('$unset')"],
     &["(§B and §B)", "(§B or §B)", "(§A and §A)", "(!§A)", "(§B == §B)", "(§N < §N)", "(§N <= §N)", "(§N > §N)",
       "(§N >= §N)", "(§N == §N)", "(§N != §N)", "(§T == §T)", "(§T != §T)", "(§A == §A)", "(§A != undef)", "(§T < §T)",
       "(§T in §T)", "(§T in ['a', 'UK', 'a longer string of text'])", "(§A in §L)", "(§A in $m)", "(§T =~ /^[a-z]+$/)",
       "(§T !~ /(a)/)", "(§A =~ Optional[String])", "(§A =~ Integer[0, 2])", "(§A !~ Array[Integer, 1])", "(§A =~ Hash)",
       "(§A =~ Enum[a, 'UK'])", "(§A =~ Stdlib::Port)", "(§A =~ NotUndef)", "$xs.any |$i| { §B }", "$m.all |$s, $v| { §B }"]),
    (&["$s", "$t", "$m['s']", "\"${1}\"", "a", "'uk'", "'[@'", "''", "'abcdefgh'", "'A longer string of text'"],
     &["\"${§T}-${$i}\"", "\"${[§A]}${t}\"", "§T.downcase", "pick(§T, §T)", "§T[0, 2]", "§L.join(§T)",
       "(§A ? { 'a' => §T, /^(U)/ => $1, 3 => n, Array => §T, default => $s })", "case §T { a, 'UK': { §T } [1]: { b } default: { §T } }",
       "$m['absent'].lest || { §T }", "$xs.reduce(§T) |$s, $i| { §T }"]),
    (&["$xs", "[]"],
     &["[§A, §A]", "(§L + §A)", "(§L - §L)", "[*§L, §A]", "$xs.map |$i| { §A }", "§L.map |Integer $j, $v| { §N }",
       "$xs.filter |$j, $i| { §B }", "$ms.filter |$m| { §B }", "$m.filter |$t, $v| { §B }.keys", "$xs.each |$i| { §A }",
       "$xs.reduce([]) |$xs, $i| { $xs << §A }", "$xs.sort |$i, $j| { §N }", "$ms.map |$m| { $m['xs'].map |$i| { §N } }"]),
];

#[rustfmt::skip]
const GUARD: Sort = (
    &["p", "q", "p", "q", "default:p", "unset", "any", "false"],
    &["§B.§B", "§B&§B", "§B|§B", "(§B||§B)", "!(§B)", "(!(§B).§B)", "(§B|§B.§B)", "(§B.p|q.§B)", "(§B|$(s)_$(i))"],
);

#[rustfmt::skip]
const RCL: Grammar = [
    (&["$i", "$j", "$x", "$y", "$v", "$m['xs'][0]", "$ms[1]['n']", "$m['n']", "$m['x']", "$m['in']['n']", "$m['absent']['n']", "0", "1", "2", "0.5", "1e308",
       "9223372036854775807"],
     &["(§N + §N)", "(§N - §N)", "(§N * §N)", "(§N + §N * §N)", "(§N / §N)", "(§N % §N)", "(§N ^ 2)", "(-§N)", "(+§N)",
       "size(§L)", "§L[§N]", "(§B && §N || §N)", "(§N || §N)", "to_n(§T)"]),
    (&["$p", "$q", "$m['p']", "true", "false", "null", "$m['absent']", "$unset"],
     &["(§B && §B)", "(§B || §B)", "(§B & §B)", "(§B | §A)", "(!§A)", "(§B == §B)", "(§N < §N)", "(§N <= §N)",
       "(§N > §N)", "(§N >= §N)", "(§N == §N)", "(§N != §N)", "(§T == §T)", "(§T != §T)", "(§A == §A)", "(§T < §T)",
       "(§A =~ /^[a-z]+$/)", "(§T !~ 'a')", "(§L =~ §A)", "(['a', 'UK', 1] =~ §T)"]),
    (&["$s", "$t", "$m['s']", "'a'", "'UK'", "''", "'abcdefgh'", "'a longer string of text'"],
     &["(§T + §T)", "(§T + §N)", "upcase(§T)", "to_s(§A)", "§T[0..1]"]),
    (&["$xs", "$w", "[]"], &["[§A, §A]", "(§L + §L)", "(§L - §L)", "(§L << §A)", "(§L & §L)"]),
];

#[rustfmt::skip]
const OPENTOFU: Grammar = [
    (&["i", "j", "x", "y", "m.n", "m[\"n\"]", "m.in.n", "m.x", "m.xs[1]", "xs[0]", "ms[0].n", "m.absent", "0", "1", "2", "0.5", "0.1", "\"3\"",
       "9223372036854775807"],
     &["(§N + §N)", "(§N - §N)", "(§N * §N)", "(§N / §N)", "(§N % §N)", "(-§N)", "length(§L)", "§L[§N]",
       "(§B ? §N : §N)", "(§B ? §N : §A)", "try(§N, §N)", "max(§N, §N)", "lookup(m, §T, §N)", "sum(§L)",
       "max(§L...)", "pow(§N, 2)"]),
    (&["p", "q", "true", "false", "\"true\"", "m.p"],
     &["(§B && §B)", "(§B || §B)", "(!§B)", "(§B == §B)", "(§N < §N)", "(§N <= §N)", "(§N > §N)", "(§N >= §N)",
       "(§N == §N)", "(§N != §N)", "(§T == §T)", "(§T != §T)", "(§A == §A)", "(§A != null)", "can(§A)",
       "(§B ? §B : §B)", "contains([\"a\", \"UK\", 1], §T)"]),
    (&["s", "t", "m.s", "m.K", "\"a\"", "\"UK\"", "\"é\"", "\"\"", "\"abcdefgh\"", "\"a longer string of text\""],
     &["\"${§T}-${§A}\"", "\"${§T}${§T}${§N}\"", "upper(§T)", "(§B ? §T : §A)", "try(§T, §T)", "\"%{ for j in §L }${§N}%{ endfor }\""]),
    (&["xs", "[]", "m.in[*].n"],
     &["[§N, §N]", "[for i in §L : §N]", "[for j, i in §L : §A if §B]", "[for s, i in m : §T]", "try(§L, §L)",
       "(§B ? §L : §L)", "values({for i in §L : §T => §N...})", "tolist(§L)",
       "[for m in ms : §A if §B]", "[for i in xs : §N if §B]", "[for m in ms : [for j in m.xs : §N]]"]),
];

/// A compiler, of OpenTofu's later edition for every other seed.
pub fn compiler(dialect: Dialect, seed: u64) -> Compiler {
    let is_later = dialect == Dialect::OpenTofu && seed % 2 == 1;
    Compiler::new(dialect).with_edition(if is_later { Edition::V1_12 } else { Edition::V1_6 })
}

/// An expression of up to this many levels.
pub fn program(dialect: Dialect, depth: u32, random: &mut Rng) -> String {
    let grammar = match dialect {
        Dialect::Puppet => PUPPET,
        Dialect::Puppet8 => PUPPET8,
        Dialect::CfEngineClass => [GUARD; 4],
        Dialect::OpenTofu => OPENTOFU,
        Dialect::Jayvee => JAYVEE,
        Dialect::Rcl => RCL,
        _ => [CFENGINE_NUMBER; 4],
    };
    let template = match (dialect, random.u8(..4)) {
        (Dialect::Rcl, 0) => "$w = §L; $v = §N; $w << §A; $w[1] = §A; $v = §N; §A",
        (Dialect::Jayvee, 0) => "{a: §A, b: §A}",
        (_, 1) => "§N",
        (_, 2) => "§B",
        _ => "§A",
    };
    fill(&grammar, template, depth, random)
}

pub fn fill(grammar: &Grammar, template: &str, depth: u32, random: &mut Rng) -> String {
    let mut parts = template.split('§');
    let mut source = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let (hole, rest) = part.split_at(1);
        let wanted = "NBTL".find(hole).filter(|_| random.u8(..60) > 0);
        let (leaves, branches) = grammar[wanted.unwrap_or_else(|| random.usize(..4))];
        let templates = if depth == 0 || random.u8(..4) == 0 { leaves } else { branches };
        source += &fill(grammar, pick(templates, random), depth.saturating_sub(1), random);
        source += rest;
    }
    source
}

pub fn pick<T: Clone>(choices: &[T], random: &mut Rng) -> T {
    choices[random.usize(..choices.len())].clone()
}

pub fn integer(random: &mut Rng) -> i64 {
    const EDGES: [i64; 6] = [i64::MAX, i64::MIN, 1 << 53, (1 << 53) + 1, -(1 << 53) - 1, 1 << 32];
    if random.u8(..8) == 0 { pick(&EDGES, random) } else { random.i64(-3..=4) }
}

pub fn double(random: &mut Rng) -> f64 {
    const EDGES: [f64; 9] = [
        -0.0,
        0.1,
        1e-18,
        1e300,
        -1e308,
        9_007_199_254_740_992.0,
        f64::INFINITY,
        f64::NEG_INFINITY,
        f64::NAN,
    ];
    if random.u8(..6) == 0 { pick(&EDGES, random) } else { f64::from(random.i8(-6..=8)) / 2.0 }
}

/// Among them are other spellings of the constants: by case, by Unicode composition, as numbers.
pub fn text(random: &mut Rng) -> &'static str {
    #[rustfmt::skip]
    const TEXTS: [&str; 20] = [
        "a", "A", "UK", "uk", "U\u{212a}", "é", "e\u{301}", "", "3", "3.0", "1000", "true", "n", "{`", "abcdefgh",
        "ABCDEFGH", "abcdefghi", "a\n", "a longer string of text", "A longer string of texT",
    ];
    pick(&TEXTS, random)
}

/// A value for a variable: of the sort that its name suggests, but one time in `surprise` of any.
pub fn value(name: &str, surprise: u8, random: &mut Rng) -> Value {
    let surprises = ["i", "x", "p", "s", "xs", "in", "null", "big", "time"];
    match if random.u8(..surprise) == 0 { pick(&surprises, random) } else { name } {
        "i" | "j" | "n" | "v" => integer(random).into(),
        "x" | "y" => double(random).into(),
        "p" | "q" => random.bool().into(),
        "s" | "t" | "\u{212a}" => text(random).into(),
        "xs" | "w" => Value::list((0..random.u8(..4)).map(|_| value("i", surprise.max(8), random))),
        "m" => Value::map(
            ["s", "n", "p", "x", "xs", "in", "\u{212a}"].map(|key| (key, value(key, surprise, random))),
        ),
        "ms" => Value::list((0..random.u8(..4)).map(|_| value("m", surprise, random))),
        "r" => Value::map(["s", "a", "UK"].map(|key| (key, value("s", surprise, random)))),
        "*" => {
            let named = [("s", "s"), ("i", "i"), ("a_a", "i"), ("a_UK", "x"), ("a_1", "p"), ("n_0", "p")];
            Value::map(named.map(|(key, like)| (key, value(like, surprise, random))))
        }
        "in" => Value::map([("n", value("n", surprise.max(8), random))]),
        "big" => {
            Value::from_json(pick(&["18446744073709551616", "0.10000000000000000001", "-0"], random)).unwrap()
        }
        "time" => Value::from_timestamp(integer(random)),
        _ => Value::NULL,
    }
}

/// Values for all of a program's inputs, of which a few may be missing.
pub fn values(program: &polyexpr::Program, surprise: u8, random: &mut Rng) -> Vec<Option<Value>> {
    let is_missing = |name, random: &mut Rng| name == "unset" || random.u32(..4 * u32::from(surprise)) == 0;
    program.inputs().map(|name| (!is_missing(name, random)).then(|| value(name, surprise, random))).collect()
}

/// The same collection, in which `change` has replaced about one in four of the values at any depth.
pub fn with_some(collection: &Value, random: &mut Rng, change: &impl Fn(Value, &mut Rng) -> Value) -> Value {
    let mut member =
        |it: Value| if random.u8(..4) == 0 { change(it, random) } else { with_some(&it, random, change) };
    match (collection.items(), collection.entries()) {
        (Some(items), _) => Value::list(items.map(member)),
        (_, Some(entries)) => Value::map(entries.map(|(key, value)| (key, member(value)))),
        _ => collection.clone(),
    }
}

/// The same variables, with some parts unknown or sensitive.
pub fn partly_hidden(variables: &Value, random: &mut Rng) -> Value {
    with_some(variables, random, &|it, random| {
        if random.bool() { it.sensitive() } else { Value::unknown(it.type_of()) }
    })
}

/// How many seeds a property tries: `quick`, times `POLYEXPR_EFFORT` if that is set.
pub fn seeds(quick: u64) -> std::ops::Range<u64> {
    0..quick * std::env::var("POLYEXPR_EFFORT").map_or(1, |effort| effort.parse().unwrap())
}
