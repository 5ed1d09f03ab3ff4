//! The budget and the conditions, which a certificate holds so that its problem can be made again from the instance.

use std::borrow::Cow;

use gorg_cuts::engine::ProblemData;
use serde::{Deserialize, Serialize};

use crate::model::{Budget, Fallback, Instance, Options, Result, Rule};
use crate::solve::formulate::routing_problem;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Question {
    pub budget: Option<f64>,
    pub price: Option<f64>,
    pub rules: Vec<Rule>,
    pub connect_all: bool,
    pub symmetric: bool,
    /// For the pairs that have none of their own.
    pub fallback: Option<String>,
}

impl Question {
    pub fn new(instance: &Instance, budget: f64, options: &Options) -> Self {
        let first = instance.demand.first().map(|pair| pair.fallback).filter(|first| first.is_finite());
        let amount = first.filter(|&first| instance.demand.iter().all(|pair| pair.fallback == first));
        let fallback = instance.fallback_multiple.map(Fallback::Multiple).or(amount.map(Fallback::Amount));
        Self {
            budget: budget.is_finite().then_some(budget),
            price: options.price,
            rules: options.rules.clone(),
            connect_all: options.connect_all,
            symmetric: options.symmetric,
            fallback: fallback.map(|fallback| fallback.to_string()),
        }
    }

    /// What it asks of `instance`.
    pub fn problem(&self, instance: &Instance) -> Result<ProblemData> {
        let Self { price, connect_all, symmetric, .. } = *self;
        let options = Options { price, rules: self.rules.clone(), connect_all, symmetric, ..Options::default() };
        options.check()?;
        self.budget.map(|amount| Budget::Amount(amount).checked()).transpose()?;
        let instance = match &self.fallback {
            Some(text) => Cow::Owned(instance.clone().with_fallback(text.parse()?)?),
            None => Cow::Borrowed(instance),
        };
        routing_problem(&instance, self.budget.unwrap_or(f64::INFINITY), &options)
    }
}
