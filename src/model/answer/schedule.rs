//! What to build when.

use serde::{Deserialize, Serialize};

use crate::model::infinite_as_null;
use crate::model::{Appraisal, Conditions, Design, Instance, Options, Request, Result, Status, relative_gap};

/// One design for each period, of which each contains the one before.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Schedule {
    /// How the search ended.
    pub status: Status,
    /// In the order of time; empty if no schedule was found.
    pub periods: Vec<Period>,
    /// No schedule that keeps the budgets, rules and conditions has a lower [value](Schedule::value).
    #[serde(with = "infinite_as_null")]
    pub lower_bound: f64,
    /// See [`Options::price`](crate::Options::price).
    pub price: Option<f64>,
    /// [`Options::rules`](crate::Options::rules), in words.
    pub rules: Vec<String>,
    /// What else every period keeps.
    #[serde(flatten)]
    pub conditions: Conditions,
    /// See [`Solution::notices`](crate::Solution::notices).
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub notices: Vec<String>,
    /// Wall time.
    pub seconds: f64,
    /// Nodes that were solved, in all searches together.
    pub nodes: u64,
    /// Why there is no schedule.
    pub explanation: Option<String>,
    #[serde(default)]
    pub(crate) request: Request,
}

/// One period of a [`Schedule`].
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Period {
    /// What may be spent in this period and all before it.
    #[serde(with = "infinite_as_null")]
    pub budget: f64,
    /// How much the period counts, such as its length in years.
    pub weight: f64,
    /// All that has been built by then.
    pub design: Design,
    /// That of the design.
    pub routing_cost: f64,
    /// What has been spent by then.
    pub building_cost: f64,
}

impl Schedule {
    /// The weighted sum of the periods' routing costs; infinite without a schedule.
    pub fn routing_cost(&self) -> f64 {
        self.weighted(|period| period.routing_cost)
    }

    /// What was minimised: the routing cost, and the weighted sum of the building costs at their price.
    pub fn value(&self) -> f64 {
        self.weighted(|period| period.routing_cost + self.price.unwrap_or(0.0) * period.building_cost)
    }

    /// (value − bound) / value; infinite without a schedule.
    pub fn gap(&self) -> f64 {
        relative_gap(self.value(), self.lower_bound)
    }

    /// The index of the first period that has `link`.
    pub fn period_of(&self, link: usize) -> Option<usize> {
        self.periods.iter().position(|period| period.design.contains(link))
    }

    /// The appraisal of each period's design, whose list to build has only what that period adds. The limits of `options`
    /// hold for all together.
    pub fn appraise(&self, instance: &Instance, options: &Options) -> Result<Vec<Appraisal>> {
        let options = Options { started: options.started.or(Some(std::time::Instant::now())), ..options.clone() };
        self.periods.iter().try_for_each(|period| period.design.check_fits(instance))?;
        let losses_began = std::sync::OnceLock::new();
        let appraise = |(index, period): (usize, &Period)| {
            instance.appraise_additions(
                &period.design,
                &|link| self.period_of(link) == Some(index),
                &options,
                &losses_began,
            )
        };
        self.periods.iter().enumerate().map(appraise).collect()
    }

    fn weighted(&self, cost: impl Fn(&Period) -> f64) -> f64 {
        if self.periods.is_empty() {
            return f64::INFINITY;
        }
        self.periods.iter().map(|period| period.weight * cost(period)).sum()
    }
}
