//! A million rows as columns, beside a native vectorised loop. Both sides reuse their output.

use polyexpr::{Batch, Dialect};

use crate::contest::Contest;
use crate::workloads::{Booking, Formula, evaluator, filling};

const ROWS: usize = 1_000_000;

/// Runs a loop as the compiler vectorises it for AVX2, where the processor has that.
#[inline(always)]
fn vectorised(work: impl FnOnce()) {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") {
        #[target_feature(enable = "avx2")]
        fn with_avx2(work: impl FnOnce()) {
            work();
        }
        // SAFETY: the processor has AVX2.
        return unsafe { with_avx2(work) };
    }
    work();
}

pub fn formula(contest: &Contest, formula: Formula) {
    let rows = Formula::rows(ROWS);
    let [a, b, c] = &[0, 1, 2].map(|column| rows.iter().map(|row| row[column]).collect::<Vec<_>>());
    macro_rules! native_loop {
        ($formula:expr, $out:expr) => {
            vectorised(
                #[inline(always)]
                || {
                    for (out, ((&a, &b), &c)) in $out.iter_mut().zip(a.iter().zip(b).zip(c)) {
                        *out = $formula.apply([a, b, c]);
                    }
                },
            )
        };
    }
    let native = filling(ROWS, |out: &mut [f64]| match formula {
        Formula::Small => native_loop!(Formula::Small, out),
        Formula::Poly => native_loop!(Formula::Poly, out),
        Formula::Libm => native_loop!(Formula::Libm, out),
    });
    let batch = || Batch::new(ROWS).with_column("a", a).with_column("b", b).with_column("c", c);
    let ours = |batch| {
        let mut evaluator = evaluator(Dialect::CfEngine, &formula.cfengine());
        filling(ROWS, move |out| assert!(evaluator.eval_batch_f64(&batch, out).unwrap().is_empty()))
    };
    contest.run(&format!("batch-{}", formula.name()), ROWS, || (ours(batch()), vec![("native", native)]));
    if formula == Formula::Libm {
        rayon::ThreadPoolBuilder::new().num_threads(2).build_global().unwrap();
        contest.run("batch-libm-2-threads", ROWS, || {
            (ours(batch().in_parallel()), vec![("one-thread", ours(batch()))])
        });
    }
}

pub fn rule(contest: &Contest) {
    let rows = Booking::rows(ROWS);
    let (origins, countries): (Vec<_>, Vec<_>) = rows.iter().map(|row| (row.origin, row.country)).unzip();
    let (values, adults): (Vec<_>, Vec<_>) = rows.iter().map(|row| (row.value, row.adults)).unzip();
    let native = filling(ROWS, |out: &mut [bool]| {
        vectorised(
            #[inline(always)]
            || {
                let columns = origins.iter().zip(&countries).zip(values.iter().zip(&adults));
                // Without short circuits, which random rows would mispredict.
                for (out, ((&origin, &country), (&value, &adults))) in out.iter_mut().zip(columns) {
                    *out = ((origin == "MOW") | (country == "RU")) & ((value >= 100) | (adults == 1));
                }
            },
        );
    });
    let batch = Batch::new(ROWS).with_column("Origin", &origins).with_column("Country", &countries);
    let batch = batch.with_column("Value", &values).with_column("Adults", &adults);
    let mut evaluator = evaluator(Dialect::Jayvee, Booking::JAYVEE);
    let ours = filling(ROWS, |out| assert!(evaluator.eval_batch_bool(&batch, out).unwrap().is_empty()));
    contest.run("batch-rule", ROWS, || (ours, vec![("native", native)]));
}
