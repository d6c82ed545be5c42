//! The geometric mean and the worst row of a group of workloads, overall and by dialect.

use polyexpr::Dialect;

use crate::contest::Contest;
use crate::everyday::Workload;

#[derive(Default)]
pub struct Summary<'a> {
    /// Each workload, with its peer's time divided by ours.
    ratios: Vec<(&'a Workload, f64)>,
}

impl<'a> Summary<'a> {
    pub fn add(&mut self, workload: &'a Workload, ratio: f64) {
        self.ratios.push((workload, ratio));
    }

    pub fn print(&self, contest: &Contest, group: &str) {
        for dialect in Dialect::ALL.iter().map(Some).chain([None]) {
            let is_counted =
                |(workload, _): &&(&Workload, f64)| dialect.is_none_or(|&it| it == workload.dialect);
            let ratios: Vec<_> = self.ratios.iter().filter(is_counted).collect();
            let Some((Workload { name, .. }, worst)) = ratios.iter().min_by(|a, b| a.1.total_cmp(&b.1))
            else {
                continue;
            };
            let (count, losses) = (ratios.len(), ratios.iter().filter(|(_, ratio)| *ratio < 1.0).count());
            let mean = (ratios.iter().map(|(_, ratio)| ratio.ln()).sum::<f64>() / count as f64).exp();
            let dialect = dialect.map_or("all", |dialect| dialect.as_str());
            if contest.prints_json {
                println!(
                    r#"{{"summary":"{group}","dialect":"{dialect}","mean":{mean:.3},"worst":{worst:.3},"worst_workload":"{name}"}}"#
                );
            } else {
                println!(
                    "{group}, {dialect:14} geometric mean {mean:5.2} ×   {losses:3} of {count:3} below 1   worst {worst:5.2} × {name}"
                );
            }
        }
    }
}
