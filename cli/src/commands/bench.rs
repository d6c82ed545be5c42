//! `polyexpr bench`.

use std::hint::black_box;
use std::io::Write;
use std::time::{Duration, Instant};

use clap::Args;
use polyexpr::unstable::Limit;
use polyexpr::{Dialect, Evaluator, Input, Program};

use crate::failure::{Outcome, within};
use crate::files;
use crate::files::Setup;
use crate::options::SourceOptions;
use crate::variables::{VariableOptions, as_inputs};

/// A sample lasts at least this long, so that reading the clock does not show in it.
const SAMPLE: Duration = Duration::from_micros(200);

/// How long each figure is sampled for.
const MEASUREMENT: Duration = Duration::from_millis(250);

const EXAMPLES: &str = "\
Each figure is the median of many samples. Evaluation reuses one evaluator and the same inputs;
CFEngine's is timed to its number, without the formatting. Compiling and loading end at a verified
program, and preparing is what its first evaluation costs on top of that.

Examples:
  polyexpr bench -d cfengine '$(a) * $(b) + 1' --var a=1.5 --var b=4
  polyexpr bench rule.pxb --vars order.json --json";

/// Time the evaluation, compilation and loading of an expression
#[derive(Args)]
#[command(after_help = EXAMPLES, mut_arg("expression", |arg| arg.help("The expression, or without -d a .pxb file")))]
pub struct Bench {
    #[command(flatten)]
    source: SourceOptions,

    /// Print the times, in nanoseconds, as one line of JSON
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    variables: VariableOptions,
}

impl Bench {
    pub fn run(self, setup: &Setup, out: &mut dyn Write) -> Outcome {
        let setup = &self.variables.setup(setup);
        let (program, compile) =
            self.program_and_compile_time(setup).map_err(|failure| self.source.locate(failure))?;
        let variables = self.variables.read(&self.source.types, setup)?;
        let values = variables.values_for(&program);
        let inputs = as_inputs(&values);
        let mut evaluator = program.evaluator();
        let result = evaluator.eval(&inputs)?;
        let eval = evaluation_time(&mut evaluator, &inputs);

        let bytes = program.to_bytes();
        let load = median_time(|| Program::from_bytes_with(black_box(&bytes), &setup.host));
        let load_and_run = median_time(|| {
            Program::from_bytes_with(black_box(&bytes), &setup.host)
                .and_then(|loaded| loaded.evaluator().eval(&inputs))
        });
        let prepare = (load_and_run - load - eval).max(0.0);

        let times =
            [("eval", Some(eval)), ("compile", compile), ("load", Some(load)), ("prepare", Some(prepare))];
        let mut times = times.into_iter().filter_map(|(name, time)| Some((name, time?)));
        if self.json {
            write!(out, r#"{{"result":{}"#, result.to_json())?;
            times.try_for_each(|(name, time)| write!(out, r#","{name}_ns":{time:.1}"#))?;
            return Ok(writeln!(out, r#","bytes":{}}}"#, bytes.len())?);
        }
        writeln!(out, "result   {}", polyexpr::unstable::excerpt(&result.to_string()))?;
        times.try_for_each(|(name, time)| writeln!(out, "{name:8} {}", with_unit(time)))?;
        Ok(writeln!(out, "file     {} bytes", bytes.len())?)
    }

    fn program_and_compile_time(&self, setup: &Setup) -> Outcome<(Program, Option<f64>)> {
        if let Some(path) = self.source.path() {
            let bytes = files::read_bytes(&path, Limit::Memory, setup.limits())?;
            let program = Program::from_bytes_with(&bytes, &setup.host)
                .map_err(|error| within(files::name_of(&path), &error))?;
            return Ok((program, None));
        }
        let (compiler, source) = (self.source.compiler(&setup.host)?, self.source.text(setup)?);
        Ok((compiler.compile(&source)?, Some(median_time(|| compiler.compile(black_box(&source))))))
    }
}

fn evaluation_time(evaluator: &mut Evaluator, inputs: &[Input<'_>]) -> f64 {
    match evaluator.program().dialect() {
        Dialect::CfEngine => median_time(|| evaluator.eval_f64(black_box(inputs))),
        _ => median_time(|| evaluator.eval(black_box(inputs))),
    }
}

/// The nanoseconds that one call of `work` takes.
fn median_time<T>(mut work: impl FnMut() -> T) -> f64 {
    let mut sample = |calls: u32| {
        let start = Instant::now();
        for _ in 0..calls {
            black_box(&work());
        }
        start.elapsed()
    };
    let mut calls = 1;
    while sample(calls) < SAMPLE {
        calls *= 2;
    }
    let (start, mut samples) = (Instant::now(), vec![sample(calls)]);
    while start.elapsed() < MEASUREMENT {
        samples.push(sample(calls));
    }
    samples.sort_unstable();
    samples[samples.len() / 2].as_secs_f64() * 1e9 / f64::from(calls)
}

fn with_unit(nanoseconds: f64) -> String {
    match nanoseconds {
        ..1e3 => format!("{nanoseconds:.1} ns"),
        ..1e6 => format!("{:.2} µs", nanoseconds / 1e3),
        _ => format!("{:.2} ms", nanoseconds / 1e6),
    }
}
