//! An expression with its expected result, as one line of JSON.

use polyexpr_vm::unstable::{error, json, raw_value_of, with_stack};
use polyexpr_vm::{Dialect, Edition, Error, Host, Mode, Result, Type, Value};

use crate::compile::Compiler;

/// A test of one expression.
///
/// ```
/// let case = polyexpr::Case::from_json(r#"{"dialect": "rcl", "expr": "$n / 2", "vars": {"n": 7}, "value": 3}"#)?;
/// case.run(&polyexpr::Host::new())?;
/// # Ok::<(), polyexpr::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Case {
    id: Option<String>,
    dialect: Dialect,
    edition: Edition,
    mode: Mode,
    source: String,
    variables: Value,
    /// `None` if the case expects an error.
    expected: Option<Value>,
    tolerance: f64,
}

impl Case {
    /// Reads an object with `dialect`, `expr`, and either `value` or `error`, whose text is only a
    /// note. It may also have `id`, `vars`, `edition`, `mode` and a relative `tolerance`. Other keys are ignored.
    pub fn from_json(line: &str) -> Result<Self> {
        let case = Value::from_json(line)?;
        let field = |key: &str, of: Type| match case.get(key).filter(|value| !value.is_null()) {
            Some(value)
                if value.type_of() != of && (value.type_of(), of) != (Type::Integer, Type::Number) =>
            {
                Err(error!(Data, "expected {of} in `{key}`, found {}", value.type_of()))
            }
            value => Ok(value),
        };
        let text = |key| Ok::<_, Error>(field(key, Type::Text)?.map(|text| text.to_string()));
        let required = |key| text(key)?.ok_or_else(|| error!(Data, "`{key}` is missing"));
        let (dialect, source) = (required("dialect")?.parse()?, required("expr")?);
        if case.get("value").is_some() == case.get("error").is_some() {
            return Err(error!(Data, "expected either `value` or `error`"));
        }
        Ok(Self {
            id: case.get("id").map(|id| id.to_string()),
            dialect,
            edition: text("edition")?.map_or(Ok(Edition::default()), |edition| edition.parse())?,
            mode: text("mode")?.map_or(Ok(Mode::default()), |mode| mode.parse())?,
            source,
            variables: field("vars", Type::Map)?.unwrap_or_default(),
            expected: case.get("value"),
            tolerance: field("tolerance", Type::Number)?.and_then(|it| it.as_f64()).unwrap_or(0.0),
        })
    }

    /// The case's name, if it has one.
    pub fn id(&self) -> Option<&str> {
        self.id.as_deref()
    }

    /// The expression.
    pub fn source(&self) -> &str {
        &self.source
    }

    /// Compiles and evaluates the expression. The error says how the outcome differs from the
    /// expected one.
    ///
    /// Numbers compare by exact decimal value, except that in Puppet and RCL `4` is not `4.0`. The
    /// order of keys does not matter.
    pub fn run(&self, host: &Host) -> Result<()> {
        let outcome = self.compiler().with_host(host.clone()).compile(&self.source);
        self.judge(&outcome.and_then(|program| program.eval(&self.variables)))
    }

    /// A compiler for the case's dialect, edition and mode.
    #[doc(hidden)]
    pub fn compiler(&self) -> Compiler {
        Compiler::new(self.dialect).with_edition(self.edition).with_mode(self.mode)
    }

    /// The variables, as a map or null.
    #[doc(hidden)]
    pub fn variables(&self) -> &Value {
        &self.variables
    }

    /// Fails unless this is the expected outcome.
    #[doc(hidden)]
    pub fn judge(&self, outcome: &Result<Value>) -> Result<()> {
        let shown = |value: &Value| json::preview(raw_value_of(value));
        match (outcome, &self.expected) {
            (Err(_), None) => Ok(()),
            (Ok(got), Some(expected)) if self.is_same(got, expected) => Ok(()),
            (Ok(got), Some(expected)) => {
                Err(error!(Value, "expected {}, got {}", shown(expected), shown(got)))
            }
            (Ok(got), None) => Err(error!(Value, "expected an error, got {}", shown(got))),
            (Err(error), Some(expected)) => {
                Err(error!(Value, "expected {}, got the error: {error}", shown(expected)))
            }
        }
    }

    fn is_same(&self, got: &Value, expected: &Value) -> bool {
        if let Some((got, expected)) = got.items().zip(expected.items()) {
            return got.len() == expected.len()
                && with_stack(|| got.zip(expected).all(|(a, b)| self.is_same(&a, &b)));
        }
        if let Some((mut entries, expected_entries)) = got.entries().zip(expected.entries()) {
            let is_expected =
                |(key, a): (&str, Value)| expected.get(key).is_some_and(|b| self.is_same(&a, &b));
            return entries.len() == expected_entries.len() && with_stack(|| entries.all(is_expected));
        }
        let Some((a, b)) = got.as_f64().zip(expected.as_f64()).filter(|_| got != expected) else {
            return got == expected;
        };
        let has_two_number_types = matches!(self.dialect, Dialect::Puppet | Dialect::Puppet8 | Dialect::Rcl);
        if has_two_number_types && got.type_of() != expected.type_of() {
            return false;
        }
        decimal(&got.to_json()) == decimal(&expected.to_json()) || (a - b).abs() < self.tolerance * b.abs()
    }
}

/// A JSON number's exact value: its sign, its significant digits, and the power of ten of the last.
fn decimal(number: &str) -> (bool, String, i128) {
    let (mantissa, exponent) = number.split_once(['e', 'E']).unwrap_or((number, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = format!("{whole}{fraction}");
    let trimmed = digits.trim_end_matches('0');
    let shift = (digits.len() - trimmed.len()) as i128 - fraction.len() as i128;
    match trimmed.trim_start_matches(['-', '0']) {
        "" => (false, String::new(), 0),
        significant => {
            let exponent = i128::from(exponent.parse().unwrap_or(i64::MAX));
            (number.starts_with('-'), significant.to_owned(), exponent + shift)
        }
    }
}
