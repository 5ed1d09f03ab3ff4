//! Has the checker verify a certificate, and shows that its problem is that of an instance.

use std::fs::File;
use std::path::Path;

use gorg_check::Certificate;
use serde::Serialize;

use super::question::Question;
use super::whole_numbers::WholeProblem;
use crate::model::{Control, Error, Instance, Options, Result, Rule, infinite_as_null, relative_gap};

/// What a certificate proves, and of which question.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Verified {
    /// That of its design, which is feasible; infinite if it has none.
    #[serde(with = "infinite_as_null")]
    pub routing_cost: f64,
    /// What that design costs to build.
    #[serde(with = "infinite_as_null")]
    pub building_cost: f64,
    /// The routing cost, and the building cost at its price.
    #[serde(with = "infinite_as_null")]
    pub objective_value: f64,
    /// No feasible design has a lower objective value; infinite if there is none.
    #[serde(with = "infinite_as_null")]
    pub lower_bound: f64,
    /// (objective value − lower bound) / objective value; infinite without a design.
    #[serde(with = "infinite_as_null")]
    pub gap: f64,
    /// Whether no design is feasible.
    pub infeasible: bool,
    /// The budget as an amount, if there is one.
    pub budget: Option<f64>,
    /// See [`Options::price`].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub price: Option<f64>,
    /// [`Options::rules`], in words.
    pub rules: Vec<String>,
    /// See [`Options::connect_all`].
    pub connect_all: bool,
    /// See [`Options::symmetric`].
    pub symmetric: bool,
    /// The [`Fallback`](crate::Fallback) of the pairs that have none in the instance.
    pub fallback: Option<String>,
}

/// Checks the certificate at `path`, and that it is about `instance`. Of `limits`, the time limit and the interrupt count.
///
/// The certificate holds the budget and the conditions, so see whether the result has those that you mean.
/// Fails with [`Error::Certificate`] if it proves nothing about the instance.
pub fn verify(instance: &Instance, path: impl AsRef<Path>, limits: &Options) -> Result<Verified> {
    let (path, control) = (path.as_ref(), Control::new(limits));
    let (certificate, question) = open(path)?;
    let data =
        question.problem(instance).map_err(|error| rejected(path, format!("its question does not fit: {error}")))?;
    let whole = WholeProblem::new(&data);
    if let Some(part) = whole.difference(&certificate.problem) {
        let remedy = "give the instance that was solved, and read it with the same options";
        return Err(rejected(path, format!("its problem differs from the instance in the {part}; {remedy}")));
    }
    let claim = certificate.verify(&|| control.should_stop()).map_err(|reason| match control.limit_reached() {
        Some(_) => Error::Failed(format!("the check of {} was stopped before its end", path.display())),
        None => rejected(path, reason),
    })?;
    let of_design = |count: i128| claim.design.as_ref().map_or(f64::INFINITY, |_| whole.value(count));
    let cost = |design: &Vec<bool>| {
        let is_built = whole.problem.links.iter().map(|link| link.decision.is_some_and(|decision| design[decision]));
        data.cost(&is_built.collect::<Vec<bool>>())
    };
    let lower_bound = claim.lower_bound.map_or(f64::INFINITY, |bound| whole.value(bound));
    Ok(Verified {
        routing_cost: of_design(claim.travel),
        building_cost: claim.design.as_ref().map_or(f64::INFINITY, cost),
        objective_value: of_design(claim.value),
        lower_bound,
        gap: relative_gap(of_design(claim.value), lower_bound),
        infeasible: claim.lower_bound.is_none(),
        budget: question.budget,
        price: question.price,
        rules: question.rules.iter().map(ToString::to_string).collect(),
        connect_all: question.connect_all,
        symmetric: question.symmetric,
        fallback: question.fallback,
    })
}

/// The rules of the certificate at `path`, for reading an instance with the links and the resources that they name.
pub fn rules_of(path: impl AsRef<Path>) -> Result<Vec<Rule>> {
    open(path.as_ref()).map(|(_, question)| question.rules)
}

fn open(path: &Path) -> Result<(Certificate<File>, Question)> {
    let file =
        File::open(path).map_err(|error| Error::in_file(path, format!("cannot read the certificate: {error}")))?;
    let certificate = Certificate::open(file).map_err(|reason| rejected(path, reason))?;
    let question = serde_json::from_str(&certificate.question);
    Ok((certificate, question.map_err(|error| rejected(path, format!("line 2: its question is unclear: {error}")))?))
}

fn rejected(path: &Path, reason: String) -> Error {
    Error::Certificate { file: path.to_owned(), reason }
}
