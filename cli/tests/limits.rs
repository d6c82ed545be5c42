//! Large and hostile jobs, each in a process with 2 GB of address space. They are too slow without
//! optimisation: `cargo test --release -p polyexpr-cli --test limits`.

#![cfg(all(unix, not(debug_assertions)))]

mod support;

use std::process::Command;

use support::folder_with;

/// Runs a line of shell beside a file `v`. It gives the end of the output, or the first line of the error.
fn run(content: impl AsRef<[u8]>, line: &str) -> String {
    let script = format!(
        r#"ulimit -v 2000000; p() {{ "$0" "$@"; }}; tofu() {{ p eval -d opentofu --vars v "$@"; }}; {line}"#
    );
    let folder = folder_with(&[("v", content.as_ref())]);
    let output = Command::new("sh")
        .args(["-c", &script, env!("CARGO_BIN_EXE_polyexpr")])
        .current_dir(&folder)
        .output()
        .unwrap();
    let [out, errors] = [output.stdout, output.stderr].map(|it| String::from_utf8_lossy(&it).into_owned());
    match output.status.code() {
        Some(0) => out.lines().next_back().unwrap_or_default().to_owned(),
        Some(1) => errors.lines().next().unwrap_or_default().to_owned(),
        other => panic!("{line} ends with {other:?}: {errors}"),
    }
}

#[track_caller]
fn assert_refused(content: impl AsRef<[u8]>, line: &str, limit: &str) {
    let outcome = run(content, line);
    assert!(outcome.contains(&format!("the {limit} limit of")), "{line}: {outcome}");
}

fn joined(count: usize, separator: &str, piece: impl Fn(usize) -> String) -> String {
    (0..count).map(piece).collect::<Vec<_>>().join(separator)
}

/// `{"NAME": [members]}`.
fn list(name: &str, count: usize, member: impl Fn(usize) -> String) -> String {
    format!(r#"{{"{name}": [{}]}}"#, joined(count, ",", member))
}

fn text(name: &str, text: &str) -> String {
    format!(r#"{{"{name}": "{text}"}}"#)
}

fn map_of_5000(value: fn(usize) -> String) -> String {
    format!(r#"{{"m": {{{}}}}}"#, joined(5000, ",", |i| format!(r#""key{i}": {}"#, value(i))))
}

#[test]
fn no_data_exhausts_memory() {
    let regexes = |count: fn(usize) -> usize| {
        list("x", 3000, |i| format!(r#"{{"$regex": "/{}(?:a{{250}}){{250}}/"}}"#, count(i)))
    };
    assert_eq!(run(regexes(|_| 0), "p eval -d jayvee 1 --vars v"), "1");
    assert!(run(regexes(|i| i), "p eval -d jayvee 1 --vars v").contains(" limit of "));
    let objects = list("x", 10_000_000, |_| "{}".into());
    assert_refused(&objects, "p eval -d rcl 1 --vars v", "memory");
    assert_refused(&objects, "p eval -d rcl 'size($x)' --rows - < v", "memory");
    assert_refused(format!("x{}\na\n", ",".repeat(40_000_000)), "p eval -d rcl '$x' --rows v", "memory");
    assert_refused(
        format!("sep=a\nx{}\nb\n", "a".repeat(40_000_000)),
        "p eval -d rcl '$x' --rows v",
        "memory",
    );
    let controls = text("s", &r"\u0001".repeat(1_000_000));
    assert_eq!(run(&controls, "tofu '[for i in range(250) : s]' --json | wc -c").trim(), "1500000752");
    assert_refused(&controls, "p eval -d opentofu '[for i in range(250) : s]' --rows v", "memory");
    assert_refused(&controls, "tofu '[for i in range(1000) : s]'", "memory");
}

#[test]
fn no_work_is_free() {
    let in_loops = |body: &str| {
        format!(
            "tofu '[for i in range(1000) : length([for j in range(1000) : [{body}, i]])][0]' --max-fuel 3000000"
        )
    };
    assert_refused("{}", &in_loops("try([1][1e9999999999999], 0)"), "fuel");
    assert_refused(r#"{"x": 1e9999999999999}"#, &in_loops("[x, i, j]"), "fuel");
    assert_refused(text("s", &"e\u{301}".repeat(20_000)), &in_loops("length([s, i])"), "fuel");
    assert_refused(text("s", &"\u{301}".repeat(20_000)), &in_loops(r#""${j}${s}" == """#), "fuel");
    assert_eq!(
        run("", "p explain -d puppet '(1 << 200000000) > 0' | sed -n 2p"),
        "├─ 1 << 200000000 → ≈1.3577e60205999"
    );
    assert_eq!(run("", "p explain -d puppet '(1 << 200000000) > 0' --json | grep -c preview"), "1");
    assert_refused(
        format!("x\n{}\n", "7".repeat(16_000_000)),
        "p eval -d rcl '$x > 0' --rows v --filter",
        "fuel",
    );
    assert_refused(
        list("x", 200_000, |_| "1e9999999999999".into()),
        "tofu 'length(x)' --max-fuel 1000",
        "fuel",
    );
    let groups = format!(
        r#"{{"p": "/{}/", "r": "{}"}}"#,
        joined(700, "", |i| format!("(?P<n{i}>)")),
        "$n999".repeat(20_000)
    );
    assert_refused(
        groups,
        r#"tofu '[for i in range(1000) : replace("${i}", p, r)]' --max-fuel 3000000"#,
        "fuel",
    );
    assert_refused(
        text("s", &"a".repeat(1_000_000)),
        "tofu '[for i in range(200) : s]' --max-fuel 3000000",
        "fuel",
    );
}

#[test]
fn an_endless_loop_is_refused() {
    let loops = |body: &str| {
        format!(
            "tofu 'length([for a in range(1024) : 1 if length([for b in range(1024) : 1 if length([for c in range(1024) : 1 if {body}]) < 0]) < 0])'"
        )
    };
    let fractions = ["a / 7 + b / 3 == c / 11", "(c + 0.5) % 0.37 * 0.1 == null", "- - -(c / 7) == a"];
    for body in ["a + b < c", r#"try(tonumber("${a}x${b}${c}"), 0) > 0"#].into_iter().chain(fractions) {
        assert_refused("{}", &loops(body), "fuel");
    }
}

#[test]
fn only_work_that_is_done_is_charged() {
    let hashes = joined(30_000, ",", |i| format!(r#"\"{}\""#, format!("{i:05}e9a").repeat(8)));
    let jobs = [
        (map_of_5000(|i| i.to_string()), "length([for k, v in m : {name = k, all = m}])", "5000"),
        (text("s", &"a".repeat(100_000)), "length([for i in range(400) : substr(s, i, 1)])", "400"),
        (
            text("s", &"a".repeat(10_000_000)),
            r#"length([for i in range(1000) : i if startswith(s, "${i}") || endswith(s, "a")])"#,
            "1000",
        ),
        (
            list("xs", 100_000, |i| format!(r#"{{"a": {i}}}"#)),
            "length([for i in range(300) : slice(xs, i, i + 1)])",
            "300",
        ),
        (text("s", &format!("[{hashes}]")), "length(jsondecode(s))", "30000"),
        (
            list("ps", 300, |i| format!(r#""^k{i}$""#)),
            r#"length([for i in range(100) : [for p in ps : can(regex(p, "k${i}"))]])"#,
            "100",
        ),
        (text("s", &"b".repeat(1_000_000)), r#"length([for i in range(1000) : i if s == "a"])"#, "0"),
    ];
    for (variables, job, answer) in jobs {
        assert_eq!(run(&variables, &format!("tofu '{job}'")), answer, "{job}");
        assert!(
            run(&variables, &format!("p explain -d opentofu --vars v '{job}' | head -1")).ends_with(answer),
            "{job}"
        );
    }
}

#[test]
fn jobs_are_no_slower_than_they_need_be() {
    let ids = list("x", 100_000, |i| (17 * 10_usize.pow(17) + i).to_string());
    assert_eq!(run(&ids, "p eval -d puppet 'size(unique($x))' --vars v"), "100000");
    assert_eq!(run(&ids, "p eval -d rcl 'size($x - $x) + size($x & $x)' --vars v"), "100000");
    let keys = list("ks", 20_000, |i| format!(r#""key{i}""#));
    assert_eq!(
        run(&keys, "tofu '[for s in [toset(ks)] : length([for k in ks : contains(s, k)])]'"),
        "[20000]"
    );
    assert_eq!(run(&keys, "tofu 'length([for k in ks : k if contains(toset(ks), k)])'"), "20000");
    for map in [map_of_5000(|i| i.to_string()), map_of_5000(|i| format!(r#"{{"port": {i}}}"#))] {
        assert_eq!(run(&map, "tofu 'length([for k, v in m : k if contains(keys(m), k)])'"), "5000");
        assert_eq!(run(&map, r#"tofu 'length([for k, v in m : (k != "" ? m : {})[k]])'"#), "5000");
    }
    let scripts = [
        ("$h = {}", joined(5000, "\n", |i| format!(r#"$h["k{i}"] = {i}"#)), "size($h)", "5000"),
        ("$a = []", joined(20_000, "\n", |i| format!("$a[size($a)] = {i}")), "$a[19999]", "19999"),
        (
            r#"$h = {"a": []}"#,
            joined(20_000, "\n", |i| format!(r#"$h["a"] << {i}"#)),
            r#"size($h["a"])"#,
            "20000",
        ),
        ("$s = ''", joined(20_000, "\n", |_| "$s = $s + 'abcdefgh'".into()), "size($s)", "160000"),
        ("$a = []", joined(5000, "\n", |i| format!("$a = [{i}] + $a")), "size($a)", "5000"),
    ];
    for (start, steps, end, answer) in scripts {
        assert_eq!(run(format!("{start}\n{steps}\n{end}"), "p eval -d rcl -f v"), answer, "{start}");
    }
}

#[test]
fn the_defaults_fit_real_jobs() {
    let fractions = list("xs", 150_000, |i| format!("{i}.25"));
    assert!(run(&fractions, "tofu xs").ends_with(",149999.25]"));
    assert_eq!(run(&fractions, "tofu 'length([for i, x in xs : x if x == i])'"), "0");
    let hosts = |count| joined(count, ",", |i| format!(r#""host-{i}""#));
    let both = format!(r#"{{"xs": [{}], "ok": [{}]}}"#, hosts(100_000), hosts(500));
    assert_eq!(run(both, "tofu 'length([for x in xs : x if contains(ok, x)])'"), "500");
    let records = list("xs", 100_000, |i| {
        format!(
            r#"{{"id": {i}, "name": "instance-{i}", "zone": "eu-central-1a", "size": {}.5, "on": true, "owner": "team-{}"}}"#,
            i % 64,
            i % 9
        )
    });
    for job in ["toset(xs)", "distinct(xs)", "jsondecode(jsonencode(xs))"] {
        assert_eq!(run(&records, &format!("tofu 'length({job})'")), "100000", "{job}");
    }
    let names = text("p", &joined(500, "|", |i| format!(r"host{i}\\.example\\.com")));
    assert_eq!(run(names, r#"tofu 'regex(p, "host499.example.com")'"#), "host499.example.com");
}

fn rules(count: usize, dialect: &str, source: impl Fn(usize) -> String) -> String {
    joined(count, "\n", |i| format!("[rules.r{i}]\ndialect = \"{dialect}\"\nexpr = \"{}\"", source(i)))
}

#[test]
fn what_compiles_loads() {
    let round_trip = "p compile v -o r.pxb && p run r.pxb --name r1 --var s=k1";
    assert_eq!(
        run(rules(10_000, "jayvee", |i| joined(60, " or ", |n| format!("s == 'k{}'", i + n))), round_trip),
        "true"
    );
    assert_eq!(run(rules(12_000, "jayvee", |i| format!("s matches /^k{i}$/")), round_trip), "true");
    assert_refused(
        rules(20_000, "jayvee", |i| format!("s matches /^k{i}$/")),
        "p compile v -o r.pxb",
        "memory",
    );
    assert_refused(format!("rules = [{}]", "{a=1},".repeat(1_000_000)), "p compile v -o r.pxb", "memory");
}

/// At these sizes, time that grew with the square would take minutes.
#[test]
fn linear_jobs_are_linear() {
    const N: usize = 40_000;
    let sum = "head -1 v | tr , + > e; p eval -d jayvee -f e --rows v | tail -c 7";
    assert_eq!(
        run(format!("{}\n{}\n", joined(N, ",", |i| format!("c{i}")), joined(N, ",", |_| "1".into())), sum),
        ",40000"
    );
    let line = format!("{{{}}}\n", joined(N, ",", |i| format!(r#""c{i}": 1"#)));
    let both = format!("{}\n#{}", rules(N, "jayvee", |i| format!("c{i} > 0")), line);
    let on_lines = "p compile v -o r.pxb; for i in 1 2 3 4 5 6; do tail -1 v | cut -c2-; done | p run r.pxb --rows - | tail -c 15";
    assert_eq!(run(both, on_lines), r#""r39999":true}"#);
    assert_eq!(
        run(rules(N, "jayvee", |_| "1 +".into()), "p compile v -o r.pxb 2>&1 | grep -c '^error'"),
        "40000"
    );
    assert_eq!(
        run(rules(N, "cfengine", |_| "2 * 3 ^ 2".into()), "p check v 2>&1 | grep -- '-->' | tail -1").trim(),
        "--> v:120000:9"
    );
    let rows = |source: &str| format!("(echo a; seq {N}) | p eval {source} --vars v --rows - | tail -1");
    let constants = format!(r#"{{"var": {{{}}}}}"#, joined(N, ",", |i| format!(r#""k{i}": {i}"#)));
    assert_eq!(run(constants, &rows("-d opentofu 'var.a + var.k1' --as var")), "40000,40001");
    assert_eq!(
        run(list("l", 10 * N, |i| format!("{i}.5")), &rows("-d jayvee 'a < lengthof l'")),
        "40000,true"
    );
    assert_eq!(
        run(format!("size({})", joined(100_000, " + ", |_| "'abcdefgh'".into())), "p eval -d rcl -f v"),
        "800000"
    );
}
