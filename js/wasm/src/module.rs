//! OpenTofu's modules.

use polyexpr::Limits;
use polyexpr::unstable::{Projection, value_from};
use wasm_bindgen::prelude::*;

use crate::error::{throw, throw_all};
use crate::{options, values};

#[wasm_bindgen]
pub struct Module {
    inner: polyexpr::Module,
    limits: Limits,
}

#[wasm_bindgen]
impl Module {
    pub fn compile(paths: Vec<String>, texts: Vec<String>, options: &JsValue) -> Result<Self, JsValue> {
        let (options, files) = (options::read(options)?, paths.iter().zip(&texts));
        let compiled = options.module_compiler().compile_texts(files.map(|(path, text)| (&**path, &**text)));
        Ok(Self {
            inner: compiled.map_err(|faults| throw_all(faults.diagnostics()))?,
            limits: options.limits,
        })
    }

    pub fn load(bytes: &[u8], options: &JsValue) -> Result<Self, JsValue> {
        let options = options::read(options)?;
        Ok(Self {
            inner: polyexpr::Module::from_bytes_with(bytes, &options.host()).map_err(throw)?,
            limits: options.limits,
        })
    }

    pub fn variables(&self) -> Vec<String> {
        self.inner.variables().map(str::to_owned).collect()
    }

    pub fn outputs(&self) -> Vec<String> {
        self.inner.outputs().map(str::to_owned).collect()
    }

    pub fn eval(
        &self,
        variables: &JsValue,
        assume: &JsValue,
        with_resources: bool,
        as_json: bool,
    ) -> Result<JsValue, JsValue> {
        let convert =
            |given| values::variables(given, &Projection::Whole, &self.limits, false).map(value_from);
        let (variables, assume) = (convert(variables)?, convert(assume)?);
        let module = if assume.is_null() {
            self.inner.clone()
        } else {
            self.inner.assuming(&assume).map_err(throw)?
        };
        let mut evaluator = module.evaluator();
        let result = if with_resources {
            evaluator.eval_with_resources(&variables)
        } else {
            evaluator.eval(&variables)
        };
        values::result_to_js(&result.map_err(throw)?.to_value(), as_json)
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        self.inner.to_bytes()
    }
}
