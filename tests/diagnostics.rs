//! Rendered errors, hints and bytecode of Puppet, OpenTofu, RCL and CFEngine's guards.

mod support;

use insta::assert_snapshot;
use polyexpr::Dialect::{CfEngineClass, OpenTofu, Puppet, Rcl};
use support::{listings, rendered_errors};

#[test]
fn puppet() {
    let faulty =
        ["1 +", "$s + 1", "hiera('a')", "upcas($s)", "!$s in ['a']", "$s ? { 'b' => 1 }", "true && true"];
    assert_snapshot!("puppet_errors", rendered_errors(Puppet, &faulty, r#"{"s": "a"}"#));
    assert_snapshot!("puppet_code", listings(Puppet, &["$s =~ /^a/ and $n > 1 + 2", r#""<${s}>""#]));
}

#[test]
fn opentofu() {
    let faulty = ["[1,", "a-1", "x != null && x.y", "file(\"a\")", "uper(a)", "true ? [a] : a", "[a][1]"];
    assert_snapshot!("opentofu_errors", rendered_errors(OpenTofu, &faulty, r#"{"a": 1, "x": null}"#));
    assert_snapshot!(
        "opentofu_code",
        listings(OpenTofu, &["try(var.a, 1 + 2)", "[for x in xs : x * 2 if x > 0]"])
    );
}

#[test]
fn rcl() {
    let faulty = ["(1", "$n - 'a'", "now()", "sise($n)", "1 / ($n - 1)", "1 < 2 < 3"];
    assert_snapshot!("rcl_errors", rendered_errors(Rcl, &faulty, r#"{"n": 1}"#));
    assert_snapshot!("rcl_code", listings(Rcl, &["$a = [$n]; $a << 2; $a[0..1]", "$n || 2 ^ 3"]));
}

#[test]
fn what_is_left_out_says_so() {
    let actions =
        ["http_get(url: $u)", "@job.retry($o)", "rs_cm.volumes.get()", "plugin.$kind.create()", "size(a: 1)"];
    assert_snapshot!("rcl_left_out", rendered_errors(Rcl, &actions, "{}"));
    assert_snapshot!("puppet_left_out", rendered_errors(Puppet, &["File['x']", "$a.map |$x| { $x }"], "{}"));
}

#[test]
fn cfengine_class() {
    let faulty = ["a&&b", "!!a", "a b", "a)", "n", "$(either)", "$(absent)_running"];
    assert_snapshot!(rendered_errors(CfEngineClass, &faulty, r#"{"n": 1, "either": "a|b"}"#));
}
