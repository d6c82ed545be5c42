//! Our side of a workload, through the public API.

use std::hint::black_box;

use polyexpr::{Dialect, Evaluator, Input, Type, Value};

use crate::everyday::Workload;
use crate::workloads::{Pass, filling};

/// How a host asks for the result, and reads it.
#[derive(Clone, Copy)]
pub enum Answer {
    /// By `eval_bool`.
    Bool,
    /// By `eval_f64`.
    Double,
    /// An integer or an exact fraction: by `eval`, and then `as_f64`.
    Number,
    /// By `eval`. Neither side looks into the result while it is timed.
    Other,
}

/// How the results are best asked for, and the result of each row.
pub fn results(workload: &Workload) -> (Answer, Vec<Value>) {
    let mut host = Host::new(workload, &Vec::from_iter(0..workload.rows.len()));
    let results = host.map(|evaluator, inputs| match workload.dialect {
        // `eval` would give the number as text, which the twin does not.
        Dialect::CfEngine => evaluator.eval_f64(inputs).map(Value::from),
        _ => evaluator.eval(inputs),
    });
    let results: Result<Vec<_>, _> = results.collect();
    let results = results.unwrap_or_else(|error| panic!("{}: {error}", workload.name));
    let all = |types: &[Type]| results.iter().all(|result| types.contains(&result.type_of()));
    let answer = match workload.dialect {
        _ if all(&[Type::Boolean]) => Answer::Bool,
        _ if !all(&[Type::Integer, Type::Number]) => Answer::Other,
        Dialect::Jayvee | Dialect::CfEngine => Answer::Double,
        Dialect::Puppet | Dialect::Puppet8 | Dialect::Rcl if all(&[Type::Number]) => Answer::Double,
        _ => Answer::Number,
    };
    (answer, results)
}

pub fn pass<'a>(workload: &'a Workload, order: &[usize], answer: Answer) -> Pass<'a> {
    let host = Host::new(workload, order);
    match answer {
        Answer::Bool => host.pass(|evaluator, inputs| evaluator.eval_bool(inputs).unwrap()),
        Answer::Double => host.pass(|evaluator, inputs| evaluator.eval_f64(inputs).unwrap()),
        Answer::Number => host.pass(|evaluator, inputs| evaluator.eval(inputs).unwrap().as_f64().unwrap()),
        Answer::Other => host.pass(|evaluator, inputs| black_box(&evaluator.eval(inputs)).is_err()),
    }
}

/// A variable as a host holds it: a scalar in its Rust type, and anything else converted beforehand.
#[derive(Clone, Copy)]
enum Variable<'a> {
    Int(i64),
    Double(f64),
    Text(&'a str),
    Converted(&'a Value),
}

impl<'a> Variable<'a> {
    fn new(value: &'a Value) -> Self {
        let scalar = match value.type_of() {
            Type::Integer => value.as_i64().map(Self::Int),
            Type::Number => value.as_f64().map(Self::Double),
            _ => value.as_str().map(Self::Text),
        };
        scalar.unwrap_or(Self::Converted(value))
    }

    #[inline(always)]
    fn bind(self) -> Input<'a> {
        match self {
            Self::Int(int) => int.into(),
            Self::Double(double) => double.into(),
            Self::Text(text) => text.into(),
            Self::Converted(value) => value.into(),
        }
    }
}

/// A host that evaluates one row after another.
pub struct Host<'a> {
    evaluator: Evaluator,
    /// The variables of all the rows, end to end.
    variables: Vec<Variable<'a>>,
    inputs: Vec<Input<'a>>,
}

impl<'a> Host<'a> {
    pub fn new(workload: &'a Workload, order: &[usize]) -> Self {
        Self {
            evaluator: workload.program.evaluator(),
            variables: order.iter().flat_map(|&row| &workload.rows[row]).map(Variable::new).collect(),
            inputs: vec![Input::NULL; workload.program.inputs().len()],
        }
    }

    /// Binds each row, and gives what `evaluate` makes of it.
    #[inline(always)]
    pub fn map<T>(
        &mut self,
        evaluate: impl Fn(&mut Evaluator, &[Input<'_>]) -> T,
    ) -> impl Iterator<Item = T> {
        let (evaluator, inputs) = (&mut self.evaluator, self.inputs.as_mut_slice());
        black_box(&self.variables).chunks_exact(inputs.len()).map(move |row| {
            inputs.iter_mut().zip(row).for_each(|(input, variable)| *input = variable.bind());
            evaluate(evaluator, inputs)
        })
    }

    /// A pass that stores each row's result.
    pub fn pass<T: Copy + Default + Into<f64> + 'a>(
        mut self,
        evaluate: impl Fn(&mut Evaluator, &[Input<'_>]) -> T + Copy + 'a,
    ) -> Pass<'a> {
        filling(self.variables.len() / self.inputs.len(), move |results| {
            results.iter_mut().zip(self.map(evaluate)).for_each(|(stored, result)| *stored = result);
        })
    }
}
