//! Expressions.

use std::cell::RefCell;

use js_sys::Array;
use polyexpr::unstable::{Projection, RawValue, code_of, input_named, projection_of, value_from};
use polyexpr::{Dialect, Evaluator, Value};
use wasm_bindgen::prelude::*;

use crate::error::{Units, diagnostics_to_js, throw};
use crate::{options, values};

#[wasm_bindgen]
pub struct Program {
    inner: polyexpr::Program,
    wanted: Projection,
    evaluator: RefCell<Evaluator>,
}

impl Program {
    fn new(inner: polyexpr::Program) -> Self {
        Self { wanted: projection_of([&inner]), evaluator: inner.evaluator().into(), inner }
    }

    fn variables(&self, given: &JsValue) -> Result<RawValue, JsValue> {
        values::variables(
            given,
            &self.wanted,
            &code_of(&self.inner).limits,
            self.inner.dialect() == Dialect::Rcl,
        )
    }
}

#[wasm_bindgen]
impl Program {
    pub fn compile(dialect: &str, source: &str, options: &JsValue) -> Result<Self, JsValue> {
        options::read(options)?
            .compiler(dialect)
            .and_then(|it| it.compile(source))
            .map(Self::new)
            .map_err(throw)
    }

    pub fn load(bytes: &[u8], options: &JsValue) -> Result<Self, JsValue> {
        options::read(options)?.load(bytes).map(Self::new).map_err(throw)
    }

    pub fn dialect(&self) -> String {
        self.inner.dialect().to_string()
    }

    pub fn edition(&self) -> String {
        self.inner.edition().to_string()
    }

    pub fn source(&self) -> Option<String> {
        self.inner.source().map(str::to_owned)
    }

    pub fn inputs(&self) -> Vec<String> {
        self.inner.inputs().map(str::to_owned).collect()
    }

    pub fn eval(&self, variables: &JsValue, as_json: bool) -> Result<JsValue, JsValue> {
        let variables = self.variables(variables)?;
        let inputs: Vec<_> = self.inner.inputs().map(|name| input_named(&variables, name)).collect();
        let result = self.evaluator.borrow_mut().eval(&inputs);
        values::result_to_js(&result.map_err(throw)?, as_json)
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        self.inner.to_bytes()
    }

    pub fn disassemble(&self) -> String {
        self.inner.disassemble()
    }
}

/// The inputs, the type of the result, and the diagnostics.
#[wasm_bindgen]
pub fn check(dialect: &str, source: &str, options: &JsValue) -> Result<Array, JsValue> {
    let report = options::read(options)?.compiler(dialect).map_err(throw)?.check(source);
    let [inputs, result_type] = report.summary().map(|(_, value)| values::to_js(&value));
    Ok(Array::of3(&inputs?, &result_type?, &diagnostics_to_js(report.diagnostics())))
}

/// The tree as text, the steps, and the error or null.
#[wasm_bindgen]
pub fn explain(
    dialect: &str,
    source: &str,
    variables: &JsValue,
    options: &JsValue,
) -> Result<Array, JsValue> {
    let compiler = options::read(options)?.compiler(dialect).map_err(throw)?;
    let variables = Program::new(compiler.compile(source).map_err(throw)?).variables(variables)?;
    let (explanation, units) =
        (compiler.explain(source, &value_from(variables)).map_err(throw)?, Units::of(source));
    let steps = values::to_js(&Value::list(explanation.steps_as_data().map(|step| units.respan(&step))))?;
    let error = explanation.result().err().cloned().map_or(JsValue::NULL, throw);
    Ok(Array::of3(&explanation.to_string().into(), &steps, &error))
}
