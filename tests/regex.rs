//! The three regex flavours against recorded answers, and the limits on patterns and searches.
//!
//! `POLYEXPR_REGEX_CASES=DIR` runs the files `DIR/FLAVOUR.jsonl` in place of those in `tests/regex`.

use std::path::PathBuf;

use polyexpr::{ErrorKind, Limits, Result};
use polyexpr_vm::unstable::Budget;
use polyexpr_vm::unstable::regex::{Flags, Flavor, Regex, RegexCache};
use serde::Deserialize;

type Groups = Vec<Option<String>>;

#[derive(Deserialize)]
struct Case {
    pattern: String,
    text: String,
    groups: Option<Groups>,
    #[serde(default)]
    invalid: bool,
}

fn compile(flavor: Flavor, pattern: &str, limits: Limits) -> Result<Regex> {
    Regex::new(flavor, pattern, Flags::default(), &limits)
}

fn search(flavor: Flavor, pattern: &str, text: &str, limits: Limits) -> Result<Option<Groups>> {
    let regex = compile(flavor, pattern, limits)?;
    let found = regex.captures_at(text, 0, &mut Budget::new(limits))?;
    assert_eq!(regex.is_match(text, &mut Budget::new(limits))?, found.is_some(), "{regex:?} on {text:?}");
    let numbers = 0..=regex.group_count();
    Ok(found.map(|found| numbers.map(|number| Some(text[found.group(number)?].to_owned())).collect()))
}

fn agrees_with_recording(flavor: Flavor, file: &str) {
    let folder = std::env::var_os("POLYEXPR_REGEX_CASES")
        .map_or_else(|| PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("tests/regex"), PathBuf::from);
    let lines = std::fs::read_to_string(folder.join(file)).unwrap();
    let fault = |line| {
        let case: Case = serde_json::from_str(line).expect(line);
        let got = search(flavor, &case.pattern, &case.text, Limits::default());
        let agrees = got.as_ref().map_or(case.invalid, |groups| !case.invalid && *groups == case.groups);
        (!agrees).then(|| format!("{line}: got {:?}", got.map_err(|error| error.to_string())))
    };
    let faults: Vec<_> = lines.lines().filter_map(fault).collect();
    assert!(faults.is_empty(), "{} cases fail:\n{}", faults.len(), faults.join("\n"));
}

#[track_caller]
fn assert_refused<T>(outcome: Result<T>, limit: &str) {
    let error = outcome.err().expect("a refusal");
    assert!(error.kind() == ErrorKind::Limit && error.message().contains(limit), "{error}");
}

/// The least amount of something for which `fits` holds.
fn least(fits: impl Fn(usize) -> bool) -> usize {
    (0..24)
        .rev()
        .fold(1 << 24, |enough, bit| if fits(enough - (1 << bit)) { enough - (1 << bit) } else { enough })
}

#[test]
fn ruby() {
    agrees_with_recording(Flavor::Ruby, "ruby.jsonl");
}

#[test]
fn re2() {
    agrees_with_recording(Flavor::Re2, "re2.jsonl");
}

#[test]
fn ecmascript() {
    agrees_with_recording(Flavor::EcmaScript, "ecmascript.jsonl");
}

fn random_pattern(random: &mut fastrand::Rng, depth: u32) -> String {
    const ATOMS: &str = r"a a a b b . [ab] [^a] \w \s \n é [^é] 😀 ^ $ \b \B \A \z \Z \K (?m:^) (?m:$) (?:)";
    const REPEATS: &str = "* + ? *? +? ?? {2} {1,3} {2,} {0,2}?";
    let [atom, repeat] = [ATOMS, REPEATS].map(|all| random.choice(Vec::from_iter(all.split(' '))).unwrap());
    let shape = if depth == 0 { 0 } else { random.u8(..8) };
    let mut part = || random_pattern(random, depth - 1);
    match shape {
        0 => atom.to_owned(),
        1 => format!("({})", part()),
        2 => format!("({}){repeat}", part()),
        3 => format!("(?:{}){repeat}", part()),
        4 => format!("(?:{}|{})", part(), part()),
        _ => part() + &part(),
    }
}

#[test]
fn the_automaton_agrees_with_the_backtracker() {
    let (mut random, limits) = (fastrand::Rng::with_seed(7), Limits::default());
    for &flavor in Flavor::ALL.iter().cycle().take(3_000) {
        let pattern = random_pattern(&mut random, 4);
        let Ok(regex) = compile(flavor, &pattern, limits) else { continue };
        // The tail changes no answer, but is too large for an automaton.
        let padded = compile(flavor, &format!("{pattern}(?:x{{300}})?"), limits).unwrap();
        for _ in 0..10 {
            let alphabet = &['a', 'b', '\n', ' ', 'é', '東', '😀'][..random.usize(2..=7)];
            let text: String = (0..random.usize(..50)).map(|_| random.choice(alphabet).unwrap()).collect();
            let start = random.usize(..3);
            let groups = |regex: &Regex, start| {
                let found = regex.captures_at(&text, start, &mut Budget::new(limits)).unwrap()?;
                Some(Vec::from_iter((0..=regex.group_count()).map(|number| found.group(number))))
            };
            assert_eq!(groups(&regex, start), groups(&padded, start), "{regex:?} on {text:?} from {start}");
            let is_match = regex.is_match(&text, &mut Budget::new(limits));
            assert_eq!(is_match, Ok(groups(&padded, 0).is_some()), "{regex:?} on {text:?}");
        }
    }
}

#[test]
fn a_match_is_found_beyond_the_reach_of_one_scan() {
    for length in 65_530..65_540 {
        let found = search(Flavor::Ruby, r"(\d+)$", &("a".repeat(length) + "42"), Limits::default());
        assert_eq!(found, Ok(Some(vec![Some("42".to_owned()); 2])));
    }
}

#[test]
fn ordinary_patterns_fit() {
    for &flavor in Flavor::ALL {
        for pattern in [r"\p{L}+", r"^\w{1,255}$", r"^[\p{L}\p{N} ]{1,1000}$", r"^([a-z0-9-]{1,63}\.){1,15}$"]
        {
            compile(flavor, pattern, Limits::default()).unwrap();
        }
    }
}

#[test]
fn length_is_limited() {
    let limits = Limits::default();
    compile(Flavor::Ruby, &"a".repeat(limits.regex_length()), limits).unwrap();
    assert_refused(compile(Flavor::Ruby, &"(".repeat(limits.regex_length() + 1), limits), "regex length");
}

#[test]
fn size_is_limited_even_on_a_cache_hit() {
    let (pattern, limits) = ("(ab){50}", |size| Limits::default().with_regex_size(size));
    let size = least(|size| compile(Flavor::Re2, pattern, limits(size)).is_ok());
    let get = |size| {
        RegexCache::default().get(Flavor::Re2, pattern, Flags::default(), &mut Budget::new(limits(size)))
    };
    get(size).unwrap();
    assert_refused(get(size - 1), "regex size");
    for hostile in ["((a{999}){999}){999}", "(?:(?:){99999}){99999}", &r"(?i:\p{L})".repeat(800)] {
        assert_refused(compile(Flavor::Ruby, hostile, Limits::default()), "regex size");
    }
}

#[test]
fn nesting_is_limited_and_needs_little_stack() {
    let on_small_stack = || {
        let limits = Limits::default();
        let nested = |depth| format!("{}a{}", "(".repeat(depth), ")".repeat(depth));
        for &flavor in Flavor::ALL {
            for depth in [60, limits.nesting()] {
                assert!(search(flavor, &nested(depth), "a", limits).unwrap().is_some());
            }
            assert_refused(compile(flavor, &nested(limits.nesting() + 1), limits), "nesting");
        }
        assert_refused(compile(Flavor::Ruby, &"[".repeat(8000), limits), "nesting");
        for chain in
            [format!("a{}", "{1}".repeat(2500)), format!("a{}", "{1}".repeat(60)), "(?i)".repeat(2000) + "a"]
        {
            assert!(search(Flavor::Ruby, &chain, "a", limits).unwrap().is_some());
        }
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(on_small_stack).unwrap().join().unwrap();
}

#[test]
fn classic_blow_ups_take_linear_fuel() {
    let text = "a".repeat(10_000);
    for &flavor in Flavor::ALL {
        for pattern in ["(a+)+b", "(a|aa)*b", ".*.*.*b"] {
            assert_eq!(search(flavor, pattern, &text, Limits::default().with_fuel(1_000_000)), Ok(None));
        }
    }
}

#[test]
fn finding_every_match_takes_linear_fuel() {
    let (text, limits) = ("word ".repeat(10_000), Limits::default().with_fuel(500_000));
    let (regex, mut budget) = (compile(Flavor::Re2, r"\w+", limits).unwrap(), Budget::new(limits));
    let ends = std::iter::successors(Some(0), |&at| {
        Some(regex.captures_at(&text, at, &mut budget).unwrap()?.whole().end)
    });
    assert_eq!(ends.count(), 10_001);
}

#[test]
fn searching_spends_fuel_and_memory() {
    let text = "ab".repeat(500);
    let fuel = |fuel| search(Flavor::Ruby, "(a|b)*$", &text, Limits::default().with_fuel(fuel as u64));
    assert_refused(fuel(least(|amount| fuel(amount).is_ok()) - 1), "fuel");
    // Only the backtracker needs memory, and a look-ahead calls for it.
    let memory = |bytes| search(Flavor::Ruby, "(a|b)*(?=$)", &text, Limits::default().with_memory(bytes));
    assert_refused(memory(least(|amount| memory(amount).is_ok()) - 1), "memory");
    let limits = Limits::default().with_fuel(1_000_000);
    assert_refused(search(Flavor::EcmaScript, r"(a+)+\1b", &"a".repeat(64), limits), "fuel");
}

#[test]
fn a_pattern_is_charged_once_whether_or_not_it_is_cached() {
    let fits = |fuel: usize, patterns: &[&str]| {
        let (mut cache, mut budget) =
            (RegexCache::default(), Budget::new(Limits::default().with_fuel(fuel as u64)));
        patterns.iter().all(|pattern| cache.get(Flavor::Ruby, pattern, Flags::default(), &mut budget).is_ok())
    };
    let once = least(|fuel| fits(fuel, &["first+", "second+"]));
    assert!(once > 1_000);
    assert_eq!(least(|fuel| fits(fuel, &["first+", "second+", "first+", "second+"])), once);
}

#[test]
fn a_match_never_starts_before_its_search() {
    let regex = compile(Flavor::Ruby, r"(?<=\Ka)b", Limits::default()).unwrap();
    let found = regex.captures_at("ab", 1, &mut Budget::new(Limits::default())).unwrap();
    assert_eq!(found.unwrap().whole(), 1..2);
}
