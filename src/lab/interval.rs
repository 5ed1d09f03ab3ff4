//! Ratios of mean times or nodes, and plain means, with the confidence intervals that the spread over seeds gives them.
//!
//! The cases are fixed and the seeds are random. So an interval says what further seeds would give on the same cases,
//! and nothing about other cases. It is Welch's interval for the logarithm of the ratio.

use statrs::distribution::{ContinuousCDF, StudentsT};

use super::means::mean;
use crate::io::tabular::Cell;

const CONFIDENCE: f64 = 0.95;
/// A ratio that is within this factor of 1 for certain is no difference that matters.
const NEGLIGIBLE: f64 = 1.05;
/// A shifted mean of zeros comes out just above zero, and is nothing to divide by.
const MIN_MEAN: f64 = 1e-9;

/// For each case, one value per seed.
pub(super) type Samples = Vec<Vec<f64>>;

#[derive(Clone, Copy, Debug)]
pub(super) struct Ratio {
    pub value: f64,
    /// `None` where a case has a single seed.
    pub interval: Option<[f64; 2]>,
}

/// What an interval shows of a ratio.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Verdict {
    Less,
    More,
    Same,
    Unclear,
    OneSeed,
}

/// A shifted geometric mean, and each case's share of the variance of its logarithm with its degrees of freedom.
struct Estimate {
    mean: f64,
    variances: Option<Vec<(f64, f64)>>,
}

impl Estimate {
    fn of(samples: &Samples, shift: f64) -> Option<Self> {
        let logs: Samples =
            samples.iter().map(|case| case.iter().map(|value| (value + shift).ln()).collect()).collect();
        let count = logs.iter().map(Vec::len).sum::<usize>() as f64;
        let shifted_mean = (logs.iter().flatten().sum::<f64>() / count).exp();
        let mean = Some(shifted_mean - shift).filter(|&mean| mean > MIN_MEAN)?;
        // By this factor taking the shift off again magnifies a relative error.
        let magnification = shifted_mean / mean;
        let variance = |case: &Vec<f64>| {
            let seeds = case.len() as f64;
            let centre = case.iter().sum::<f64>() / seeds;
            let spread = case.iter().map(|log| (log - centre).powi(2)).sum::<f64>() / (seeds - 1.0);
            (case.len() > 1).then(|| (seeds * spread * (magnification / count).powi(2), seeds - 1.0))
        };
        Some(Self { mean, variances: logs.iter().map(variance).collect() })
    }
}

impl Ratio {
    /// The geometric mean of `above` over that of `below`, both shifted by `shift`.
    pub fn of(above: &Samples, below: &Samples, shift: f64) -> Option<Self> {
        let (above, below) = (Estimate::of(above, shift)?, Estimate::of(below, shift)?);
        let value = above.mean / below.mean;
        let interval = above.variances.zip(below.variances).map(|(above, below)| {
            let parts = [above, below].concat();
            let variance: f64 = parts.iter().map(|part| part.0).sum();
            let freedom = variance.powi(2) / parts.iter().map(|(part, freedom)| part.powi(2) / freedom).sum::<f64>();
            // Without any spread the degrees of freedom are 0 / 0, and the interval is a point.
            let factor = (quantile(freedom) * variance.sqrt()).exp();
            [value / factor, value * factor]
        });
        Some(Self { value, interval })
    }

    pub fn verdict(self) -> Verdict {
        match self.interval {
            None => Verdict::OneSeed,
            Some([low, high]) if low >= 1.0 / NEGLIGIBLE && high <= NEGLIGIBLE => Verdict::Same,
            Some([_, high]) if high < 1.0 => Verdict::Less,
            Some([low, _]) if low > 1.0 => Verdict::More,
            Some(_) => Verdict::Unclear,
        }
    }

    /// Such as `0.81 to 1.10`.
    pub fn range(self) -> Option<String> {
        self.interval.map(|[low, high]| format!("{low:.2} to {high:.2}"))
    }
}

/// A mean over seeds, with Student's interval.
#[derive(Clone, Copy, Debug)]
pub(super) struct Mean {
    pub value: f64,
    /// `None` for a single seed.
    half_width: Option<f64>,
}

impl Mean {
    pub fn of(values: &[f64]) -> Option<Self> {
        let (value, count) = (mean(values.iter().copied())?, values.len() as f64);
        let variance = values.iter().map(|own| (own - value).powi(2)).sum::<f64>() / (count - 1.0);
        Some(Self { value, half_width: (count > 1.0).then(|| quantile(count - 1.0) * (variance / count).sqrt()) })
    }

    /// For a share, such as `41.2 to 41.5`.
    pub fn range_in_percent(self) -> Option<String> {
        // Adding zero turns -0 into 0.
        let percent = |share: f64| (1000.0 * share).round() / 10.0 + 0.0;
        self.half_width.map(|half| format!("{:.1} to {:.1}", percent(self.value - half), percent(self.value + half)))
    }
}

fn quantile(freedom: f64) -> f64 {
    StudentsT::new(0.0, 1.0, freedom).map_or(0.0, |t| t.inverse_cdf(0.5 + CONFIDENCE / 2.0))
}

pub(super) fn value_cell(ratio: Option<Ratio>) -> Cell {
    Cell::Number(ratio.map(|ratio| ratio.value), 2)
}

pub(super) fn range_cell(ratio: Option<Ratio>) -> Cell {
    ratio.and_then(Ratio::range).map_or(Cell::EMPTY, Cell::Text)
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_pcg::Pcg64;

    use super::*;

    #[test]
    fn one_case_gives_the_textbook_interval() {
        // The logarithms have variance 1 on both sides, so t is 2.776 at 4 degrees of freedom.
        let samples = |first: f64| vec![[0.0, 1.0, 2.0].map(|step: f64| (first + step).exp()).to_vec()];
        let [low, high] = Ratio::of(&samples(3.0), &samples(0.0), 0.0).unwrap().interval.unwrap();
        let half_width = 2.776 * (2.0f64 / 3.0).sqrt();
        assert!((low.ln() - (3.0 - half_width)).abs() < 1e-3 && (high.ln() - (3.0 + half_width)).abs() < 1e-3);
    }

    #[test]
    fn equal_configurations_are_told_apart_about_one_time_in_twenty() {
        let mut random = Pcg64::seed_from_u64(1);
        let mut draw = || -> Samples {
            let case = |size: f64| (0..5).map(|_| size * random.random_range(-1.0..1.0f64).exp()).collect();
            [3.0, 20.0, 40.0, 900.0].into_iter().map(case).collect()
        };
        let verdicts = (0..2000).map(|_| Ratio::of(&draw(), &draw(), 10.0).unwrap().verdict());
        let false_alarms = verdicts.filter(|verdict| [Verdict::Less, Verdict::More].contains(verdict)).count();
        assert!((60..=130).contains(&false_alarms), "{false_alarms}");
    }

    #[test]
    fn verdicts_follow_the_interval() {
        let verdict = |above: &[f64]| Ratio::of(&vec![above.to_vec()], &vec![vec![10.0; 3]], 0.0).unwrap().verdict();
        assert_eq!(verdict(&[5.0, 5.1, 5.2]), Verdict::Less);
        assert_eq!(verdict(&[20.0, 21.0, 22.0]), Verdict::More);
        assert_eq!(verdict(&[10.0, 10.0, 10.0]), Verdict::Same);
        assert_eq!(verdict(&[2.0, 5.0, 12.0]), Verdict::Unclear);
        assert_eq!(verdict(&[5.0]), Verdict::OneSeed);
    }
}
