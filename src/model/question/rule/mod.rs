//! Rules: what a design must build or leave out, and its limits besides the budget. Each becomes one row or two.

mod linear;
mod names;
mod syntax;

use std::fmt;
use std::str::FromStr;

use gorg_cuts::engine::Row;
use serde::{Deserialize, Serialize};

use self::linear::Linear;
use self::names::Names;
use crate::model::limits::MAX_VALUE;
use crate::model::option_names::option;
use crate::model::{Design, Error, Instance, Result};

/// A condition on what is built. A *name* in it is that of a project, or the id of a link.
///
/// Parsing gives a linear condition on names, each of which is 1 if it is built and otherwise 0.
///
/// ```
/// use gorg::{Budget, Instance, Options, Rule};
///
/// let mut town = Instance::builder();
/// town.built_link("Mill", "Market", 9.0).demand("Mill", "Market", 10.0);
/// town.link_with_cost("Mill", "Market", 2.0, 5.0).project("tunnel");
/// town.link_with_cost("Mill", "Market", 4.0, 3.0).project("bridge");
/// let mut options = Options::default();
/// options.rules = vec!["tunnel + bridge <= 1".parse()?, Rule::require("bridge")];
/// assert_eq!(gorg::solve(&town.build()?, Budget::Amount(8.0), &options)?.routing_cost, 40.0);
/// # Ok::<(), gorg::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Rule(Kind);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
enum Kind {
    Require(String),
    Forbid(String),
    Limit {
        resource: String,
        amount: f64,
    },
    Linear(Linear),
    /// Links may have no name.
    Decision {
        link: usize,
        is_built: bool,
    },
}

impl Rule {
    /// `name` must be built.
    pub fn require(name: impl ToString) -> Self {
        Self(Kind::Require(name.to_string()))
    }

    /// `name` must not be built.
    pub fn forbid(name: impl ToString) -> Self {
        Self(Kind::Forbid(name.to_string()))
    }

    /// The new links take at most `amount` of one of [`Instance::resources`].
    pub fn limit(resource: impl ToString, amount: f64) -> Self {
        Self(Kind::Limit { resource: resource.to_string(), amount })
    }

    /// The link of this index must be built, or must not, and so must its project.
    pub(crate) fn decision(link: usize, is_built: bool) -> Self {
        Self(Kind::Decision { link, is_built })
    }

    /// What may be a link's id in it. See [`ReadOptions::keep_links`](crate::io::ReadOptions::keep_links).
    pub fn names(&self) -> Vec<&str> {
        match &self.0 {
            Kind::Require(name) | Kind::Forbid(name) => vec![name],
            Kind::Limit { .. } | Kind::Decision { .. } => Vec::new(),
            Kind::Linear(linear) => linear.words().collect(),
        }
    }

    /// The resource that it limits, if it is a limit.
    pub fn resource(&self) -> Option<&str> {
        if let Kind::Limit { resource, .. } = &self.0 { Some(resource) } else { None }
    }

    fn rows(&self, instance: &Instance, names: &Names<'_>) -> std::result::Result<Vec<Row>, String> {
        Ok(match &self.0 {
            Kind::Require(name) => {
                let links = names.links(name)?;
                vec![Row::at_most(links.iter().map(|&link| (link, -1.0)).collect(), -(links.len() as f64))]
            }
            Kind::Forbid(name) => {
                vec![Row::at_most(names.links(name)?.into_iter().map(|link| (link, 1.0)).collect(), 0.0)]
            }
            Kind::Limit { amount, .. } if amount.is_nan() || amount.abs() > MAX_VALUE => {
                return Err(format!("give a number within ±{MAX_VALUE:e}"));
            }
            Kind::Limit { resource, amount } => {
                let index = instance.resources.iter().position(|known| known == resource).ok_or_else(|| {
                    format!(
                        "the links have no resource '{resource}'; read that column of a table of links with {}",
                        option("resources")
                    )
                })?;
                let amounts = instance.links.iter().map(|link| link.resources[index]).enumerate();
                vec![Row::at_most(amounts.filter(|&(_, amount)| amount != 0.0).collect(), *amount)]
            }
            Kind::Linear(linear) => linear.rows(names)?,
            Kind::Decision { link, is_built: true } => vec![Row::at_most(vec![(*link, -1.0)], -1.0)],
            Kind::Decision { link, is_built: false } => vec![Row::at_most(vec![(*link, 1.0)], 0.0)],
        })
    }
}

impl FromStr for Rule {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let unclear = |reason: String| Error::invalid(format!("cannot read the rule '{text}': {reason}"));
        syntax::parse(text).map(|linear| Self(Kind::Linear(linear))).map_err(unclear)
    }
}

/// As a part of a sentence, such as `the ban on 'tunnel'`.
impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Kind::Require(name) => write!(f, "the requirement of '{name}'"),
            Kind::Forbid(name) => write!(f, "the ban on '{name}'"),
            Kind::Limit { resource, amount } => write!(f, "the limit '{resource}={amount}'"),
            Kind::Linear(linear) => write!(f, "the rule '{}'", linear.text),
            Kind::Decision { link, .. } => write!(f, "the decision on link {link}"),
        }
    }
}

impl Design {
    /// The design of the existing links and of `names`, each of which is a project's or a link's id.
    ///
    /// # Errors
    /// If a name is unknown.
    pub fn with_projects(instance: &Instance, names: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Self> {
        let known = Names::new(instance);
        let links = names.into_iter().map(|name| known.links(name.as_ref()).map_err(Error::Invalid));
        Ok(Self::with_links(instance, links.collect::<Result<Vec<_>>>()?.concat()).with_whole_projects(instance))
    }
}

impl Instance {
    /// The rows of each of `rules`, on the instance's links.
    pub(crate) fn rows_of(&self, rules: &[Rule]) -> Result<Vec<Vec<Row>>> {
        if rules.is_empty() {
            return Ok(Vec::new());
        }
        let names = Names::new(self);
        let rows =
            |rule: &Rule| rule.rows(self, &names).map_err(|reason| Error::invalid(format!("in {rule}: {reason}")));
        rules.iter().map(rows).collect()
    }

    pub(crate) fn broken_rules(&self, design: &Design, rules: &[Rule]) -> Result<Vec<Rule>> {
        let is_broken = |(_, rows): &(&Rule, Vec<Row>)| rows.iter().any(|row| !row.holds(|link| design.contains(link)));
        Ok(rules.iter().zip(self.rows_of(rules)?).filter(is_broken).map(|(rule, _)| rule.clone()).collect())
    }
}
