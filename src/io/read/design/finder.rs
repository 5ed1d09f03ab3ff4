//! Finds the links that the edges of a stored design stand for.

use gorg_cuts::tolerance;
use serde_json::Value;

use super::super::collector::Checked;
use super::super::lookalikes::suggestion;
use super::given::Given;
use super::pieces::Pieces;
use crate::io::escape::quoted;
use crate::io::json::number_in;
use crate::model::option_names::option;
use crate::model::{Design, Instance, Link};

/// A spreadsheet may have rounded the `given` value.
fn near(given: Option<f64>, value: f64) -> bool {
    given.is_some_and(|given| (given - value).abs() <= tolerance::SPREADSHEET * value.abs())
}

/// Finds links by the ids of their ends.
pub(crate) struct LinkFinder<'a> {
    pub(super) instance: &'a Instance,
    pieces: Pieces<'a>,
    /// Whether gorg's own results must say of each link whether it is one-way.
    needs_directions: bool,
}

impl<'a> LinkFinder<'a> {
    /// If the user has asked for `directed`, a design without directions counts in that of its edges.
    pub fn new(instance: &'a Instance, directed: bool) -> Self {
        Self { instance, pieces: Pieces::new(instance), needs_directions: instance.is_directed && !directed }
    }

    /// Refuses a result of gorg's that does not mark its links, since its instance was read without directions.
    pub(super) fn check_has_directions(&self, has_directions: bool) -> Checked<()> {
        if self.needs_directions && !has_directions {
            return Err(format!(
                "this result takes all links for two-way, and the instance does not; give {}",
                option("two_way")
            ));
        }
        Ok(())
    }

    /// The links that the JSON objects `edges` describe.
    pub fn find_all<'e>(&self, edges: impl Iterator<Item = &'e Value>) -> Checked<Vec<usize>> {
        let find = |edge: &Value| {
            let text = |key: &str| match &edge[key] {
                Value::String(text) => Some(text.clone()),
                Value::Number(number) => Some(number.to_string()),
                _ => None,
            };
            let (from, to) = text("from").zip(text("to")).ok_or("it needs the stop ids 'from' and 'to'")?;
            let [id, project] = ["link_id", "project"].map(text);
            let [length, cost] = ["length", "cost"].map(|key| number_in(&edge[key]));
            let resources = self
                .instance
                .resources
                .iter()
                .map(|name| number_in(edge["resources"].get(name).unwrap_or(&edge[name])));
            let (id, project, resources) = (id.as_deref(), project.as_deref(), resources.collect());
            let [built, one_way] = ["built", "one_way"].map(|key| edge[key].as_bool());
            self.find([&from, &to], &Given { id, project, length, cost, built, one_way, resources })
        };
        let mut links = Vec::new();
        for (number, edge) in (1..).zip(edges) {
            let is_of_gorg = ["length", "cost"].iter().all(|key| edge.get(key).is_some()) && edge["built"].is_boolean();
            self.check_has_directions(!is_of_gorg || !edge["one_way"].is_null())?;
            links.extend(find(edge).map_err(|reason| format!("edge {number}: {reason}"))?);
        }
        Ok(links)
    }

    /// The link between `ends`, or on a map the pieces into which it has since been split.
    pub(super) fn find(&self, ends: [&str; 2], given: &Given<'_>) -> Checked<Vec<usize>> {
        if self.instance.timetable.is_some() {
            return given.project.map_or(Ok(Vec::new()), |name| self.of_project(name));
        }
        let whole = self.between(ends).and_then(|alternatives| self.choose(alternatives, given));
        // Which stops gorg has attached by links of no length is no part of a design.
        if whole.is_err() && (given.built, given.length) == (Some(true), Some(0.0)) {
            return Ok(Vec::new());
        }
        let is_as_given = |link: &Link| given.length.is_none() || near(given.length, link.length);
        if !self.instance.is_map() || whole.as_ref().is_ok_and(|&link| is_as_given(&self.instance.links[link])) {
            return whole.map(|link| vec![link]);
        }
        self.pieces.between(ends, given, whole.as_ref().ok().copied()).map_or_else(|| whole.map(|link| vec![link]), Ok)
    }

    pub(super) fn of_project(&self, name: &str) -> Checked<Vec<usize>> {
        let links = &self.instance.links;
        let own: Vec<usize> = (0..links.len()).filter(|&link| links[link].project.as_deref() == Some(name)).collect();
        Some(own)
            .filter(|own| !own.is_empty())
            .ok_or_else(|| format!("the instance has no project {}; correct the name", quoted(name)))
    }

    /// The design of `links`. A project's parallel links come together, since a file has one row for those that are alike.
    pub fn design(&self, mut links: Vec<usize>) -> Design {
        let all = &self.instance.links;
        links.sort_unstable();
        links.dedup();
        let parallel = links.iter().filter(|&&link| all[link].project.is_some()).flat_map(|&link| {
            let others = self.instance.links_between(all[link].from, all[link].to).iter().copied();
            others.filter(move |&other| all[other].project == all[link].project)
        });
        links.extend(parallel.collect::<Vec<_>>());
        let design = Design::with_links(self.instance, links);
        // The pieces of a map may differ from those that were stored, and a project has them all.
        if self.pieces.were_needed() { design.with_whole_projects(self.instance) } else { design }
    }

    fn between(&self, [from, to]: [&str; 2]) -> Checked<Vec<usize>> {
        let stop = |id: &str| {
            let unknown = || format!("the instance has no stop {}{}", quoted(id), suggestion(&self.instance.stops, id));
            self.instance.stop_index(id).ok_or_else(unknown)
        };
        let origin = stop(from)?;
        let mut links = self.instance.links_between(origin, stop(to)?).to_vec();
        if links.is_empty() {
            return Err(format!("the instance has no link between {} and {}", quoted(from), quoted(to)));
        }
        links.retain(|&link| !self.instance.links[link].one_way || self.instance.links[link].from == origin);
        if links.is_empty() {
            return Err(format!(
                "the instance has no link from {} to {}, only the other way; {} makes all links two-way",
                quoted(from),
                quoted(to),
                option("two_way")
            ));
        }
        Ok(links)
    }

    /// The one of `alternatives` that the given values single out.
    fn choose(&self, mut alternatives: Vec<usize>, given: &Given<'_>) -> Checked<usize> {
        let Given { id, project, length, cost, built, one_way, ref resources } = *given;
        let links = &self.instance.links;
        // One link of a project stands for the others beside it.
        let stands_for =
            |link: usize, other: usize| links[link].project.is_some() && links[link].project == links[other].project;
        let is_of_kind = |&link: &usize| {
            let link = &self.instance.links[link];
            let mut amounts = resources.iter().zip(link.resources());
            one_way.is_none_or(|one_way| one_way == link.one_way)
                && built.is_none_or(|built| built == link.built)
                && amounts.all(|(&given, &amount)| given.is_none() || near(given, amount))
        };
        if alternatives.iter().any(is_of_kind) {
            alternatives.retain(is_of_kind);
        }
        let in_project = |link: &Link| link.project.as_deref() == project;
        let tests: [&dyn Fn(&Link) -> bool; 9] = [
            &|_| true,
            &|link| id.is_some() && link.id.as_deref() == id,
            &|link| in_project(link) && length == Some(link.length),
            &|link| length == Some(link.length),
            &|link| in_project(link) && near(length, link.length),
            &|link| near(length, link.length),
            &|link| near(cost, link.cost),
            &|link| project.is_some() && in_project(link),
            &|link| in_project(link) && near(length, link.length) && near(cost, link.cost),
        ];
        let singled_out = tests.iter().find_map(|fits| {
            let mut fitting = alternatives.iter().filter(|&&link| fits(&self.instance.links[link]));
            fitting.next().filter(|&&first| fitting.all(|&other| stands_for(first, other)))
        });
        singled_out.copied().ok_or_else(|| {
            let lengths: Vec<_> =
                alternatives.iter().take(10).map(|&link| self.instance.links[link].length.to_string()).collect();
            format!("several links join these stops; say which by its length ({})", lengths.join(", "))
        })
    }
}
