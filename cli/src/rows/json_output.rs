//! Writes rows as JSON Lines.

use polyexpr::Value;
use polyexpr::unstable::{json, raw_value_of};

/// Adds a key and its colon to the open object that ends `out`.
pub fn push_key(out: &mut String, name: &str) {
    out.extend((!out.ends_with('{')).then_some(','));
    json::write_string(out, name).expect("a string takes any text");
    out.push(':');
}

/// A result that failed is null.
pub fn push_result(out: &mut String, result: Option<&Value>) {
    json::write_value(out, raw_value_of(result.unwrap_or(&Value::NULL))).expect("a string takes any text");
}

/// Adds results to the open object that ends `out`, and closes it.
pub fn close_with<'r>(out: &mut String, results: impl Iterator<Item = (&'r String, &'r Option<Value>)>) {
    for (name, result) in results {
        push_key(out, name);
        push_result(out, result.as_ref());
    }
    out.push('}');
}
