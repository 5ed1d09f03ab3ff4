//! The optional columns of links, which mean the same in a table and on a map.

use std::collections::{BTreeSet, HashMap};

use super::collector::{Checked, Collector};
use super::lookalikes::folded;
use super::options::ReadOptions;
use crate::io::table::Cells;
use crate::io::table::columns::{
    ALLOWED_USES, BUILT, COST, LINK_ID, LINK_NAME, Match, ONE_WAY, PROJECT, Role, UPGRADED, plain, resource_column,
};
use crate::io::text::quoted;
use crate::model::option_names::{option, option_set_to};
use crate::model::{Link, Position, Result};

/// Where the link of a row runs.
pub(crate) struct Course {
    pub ends: [usize; 2],
    /// From the first end to the second; empty if it is straight.
    pub shape: Vec<Position>,
    /// Of the row's cost and resources, which is less than 1 for a piece of a line.
    pub share: f64,
    /// Whether it is so whatever the row says.
    pub is_two_way: bool,
    /// See [`Link::feature`].
    pub feature: Option<u32>,
}

impl Course {
    pub fn between(ends: [usize; 2]) -> Self {
        Self { ends, shape: Vec::new(), share: 1.0, is_two_way: false, feature: None }
    }

    /// The same along `shape`, which may be drawn in either direction between the `positions` of the ends.
    pub fn along(self, shape: Vec<Position>, positions: [Option<Position>; 2]) -> Self {
        Self { shape: crate::model::geography::oriented(shape, positions), ..self }
    }
}

pub(crate) struct LinkColumns {
    pub cost: Option<usize>,
    built: Option<usize>,
    id: Option<usize>,
    name: Option<usize>,
    project: Option<usize>,
    one_way: Option<usize>,
    pub upgraded: Option<usize>,
    allowed_uses: Option<usize>,
    /// For each of [`ReadOptions::resources`].
    pub resources: Vec<usize>,
    /// [`ReadOptions::allowed_use`] and the groups that include it, in lower case.
    pub wanted_uses: Vec<String>,
    uses_seen: BTreeSet<String>,
    /// How many rows name their uses, are left out for them, and are not.
    restricted: usize,
    refused: usize,
    admitted: usize,
    /// The places of the candidates that have no cost in a column of costs.
    pub without_cost: Vec<usize>,
}

impl LinkColumns {
    pub fn find(header: &[String], options: &ReadOptions) -> Checked<Self> {
        let named = &options.columns;
        let column = |role: &Role| role.column(header, named, Match::Listed);
        // Earlier releases ignored these, so two such columns are an error only where it matters.
        let lenient = |role: &Role, matters: bool| {
            column(role).or_else(|reason| if matters || role.named(named).is_some() { Err(reason) } else { Ok(None) })
        };
        let resource = |name: &String| {
            let (role, named) = resource_column(name);
            role.column(header, &named, Match::Listed).transpose()
        };
        let allowed_uses = lenient(&ALLOWED_USES, options.allowed_use.is_some())?;
        if allowed_uses.is_none() && options.allowed_use.is_some() {
            return Err(format!(
                "{} needs a column allowed_uses, and there is none; leave it out",
                option("allowed_use")
            ));
        }
        Ok(Self {
            cost: column(&COST)?,
            built: column(&BUILT)?,
            id: column(&LINK_ID)?,
            name: lenient(&LINK_NAME, false)?,
            project: column(&PROJECT)?,
            one_way: lenient(&ONE_WAY, options.directed)?,
            upgraded: column(&UPGRADED)?,
            allowed_uses,
            resources: options.resources.iter().filter_map(resource).collect::<Checked<_>>()?,
            wanted_uses: options.allowed_use.iter().map(|name| name.trim().to_lowercase()).collect(),
            uses_seen: BTreeSet::new(),
            restricted: 0,
            refused: 0,
            admitted: 0,
            without_cost: Vec::new(),
        })
    }

    /// All that have a role, and one that a notice offers as the projects.
    pub fn used(&self, header: &[String]) -> Vec<Option<usize>> {
        let Self { cost, built, id, name, project, one_way, upgraded, allowed_uses, .. } = *self;
        let own = [cost, built, id, name, project.or(column_called_project(header)), one_way, upgraded, allowed_uses];
        own.into_iter().chain(self.resources.iter().copied().map(Some)).collect()
    }

    pub fn begin(&mut self, collector: &mut Collector) {
        collector.builder.directed = self.one_way.is_some();
        collector.builder.instance.resources.clone_from(&collector.options.resources);
    }

    /// Whether `row` allows the use that was asked for. One that names no use allows all.
    pub fn admits(&mut self, row: &impl Cells) -> bool {
        let text = row.filled(self.allowed_uses).map(|column| row.content(column).to_lowercase()).unwrap_or_default();
        let uses: Vec<&str> = uses_in(&text).collect();
        let is_open = uses.is_empty() || uses.contains(&"all");
        self.restricted += usize::from(!is_open);
        for name in uses.iter().filter(|_| !is_open) {
            if self.uses_seen.len() < 100 && !self.uses_seen.contains(*name) {
                self.uses_seen.insert((*name).to_owned());
            }
        }
        let is_admitted =
            is_open || self.wanted_uses.is_empty() || self.wanted_uses.iter().any(|name| uses.contains(&name.as_str()));
        *if is_admitted { &mut self.admitted } else { &mut self.refused } += 1;
        is_admitted
    }

    /// Adds the link of `row`, and its upgrade if it has one. `place` is the row's line or number.
    pub fn add(
        &mut self,
        collector: &mut Collector,
        row: &impl Cells,
        place: usize,
        length: f64,
        course: Course,
    ) -> Result<()> {
        let Course { ends: [from, to], shape, share, is_two_way, feature } = course;
        let amount = |column, what| row.filled(column).map(|column| Ok(share * row.amount(column, what)?)).transpose();
        let (cost, upgraded) = (amount(self.cost, "cost")?, amount(self.upgraded, "upgraded length")?);
        let built = row.filled(self.built).map_or(Ok(self.upgraded.is_some()), |column| row.flag(column, "built"))?;
        if self.cost.is_some()
            && cost.is_none()
            && (!built || upgraded.is_some())
            && self.without_cost.last() != Some(&place)
        {
            self.without_cost.push(place);
        }
        let resource = |&column: &usize| {
            row.filled(Some(column)).map_or(Ok(0.0), |column| Ok(share * row.signed_amount(column, "resource")?))
        };
        let text = |column, what| row.name(column, what).map(|text| text.map(String::from));
        let mut link = Link {
            from,
            to,
            length,
            cost: cost.unwrap_or(length),
            built,
            id: text(self.id, "link id")?,
            name: text(self.name, "name").ok().flatten().map(first_of_list),
            project: text(self.project, "project")?,
            one_way: false,
            resources: self.resources.iter().map(resource).collect::<Result<_>>()?,
            shape,
            feature,
        };
        let is_directed = collector.options.directed;
        match row.filled(self.one_way) {
            _ if is_two_way => {}
            // OpenStreetMap writes this for a street that leads against its line.
            Some(column) if row.content(column) == "-1" => {
                link.one_way = true;
                if is_directed {
                    (link.from, link.to) = (to, from);
                    link.shape.reverse();
                }
            }
            Some(column) => {
                link.one_way =
                    row.flag(column, "oneway").or_else(|error| if is_directed { Err(error) } else { Ok(false) })?
            }
            None => link.one_way = true,
        }
        let upgrade =
            upgraded.map(|length| Link { length, cost: cost.unwrap_or(length), built: false, ..link.clone() });
        if built && self.upgraded.is_some() {
            (link.project, link.cost) = (link.project.filter(|_| upgrade.is_none()), length);
        }
        [link].into_iter().chain(upgrade).try_for_each(|link| collector.link(link)).map_err(|reason| row.error(reason))
    }

    /// Gives the notices about the links as a whole. `at_header` is the place of the header in a notice.
    pub fn finish(&self, collector: &mut Collector, file: &str, header: &[String], at_header: &str) -> Checked<()> {
        let seen = self.uses_seen.iter().take(20).map(|name| quoted(name)).collect::<Vec<_>>().join(", ");
        match self.wanted_uses.first().map(|name| quoted(name)) {
            Some(name) if self.admitted == 0 => return Err(format!("no link allows the use {name}, only {seen}")),
            Some(name) if self.refused == self.restricted && self.refused > 0 => collector.notice(format!(
                "{file}: no link names the use {name}, only {seen}; all {} that name any were left out", self.refused
            )),
            Some(name) if self.refused > 0 => collector.notice(format!("{file}: {} link(s) do not allow {name}, and were left out", self.refused)),
            None if self.restricted > 0 => collector.notice(format!(
                "{file}: {} link(s) allow only some of the uses {seen}, but all carry passengers; {} keeps those for one",
                self.restricted,
                option("allowed_use")
            )),
            _ => {}
        }
        let mut candidates = collector.builder.instance.links.iter().filter(|link| !link.built).peekable();
        // Such a column is mostly one of tolls, or one that nobody has filled in.
        if let Some(cost) = self.cost.filter(|_| candidates.peek().is_some() && candidates.all(|link| link.cost == 0.0))
        {
            collector.notice(format!(
                "{at_header}: every cost in the column {} is 0, so any budget builds everything; without that column, links cost their length",
                quoted(&header[cost])
            ));
        }
        let is_free = |column: &usize| {
            self.project.is_none() && self.used(header).iter().filter(|&&used| used == Some(*column)).count() == 1
        };
        if let Some(heading) = column_called_project(header).filter(is_free).map(|column| &header[column]) {
            collector.notice(format!(
                "{file}: ignored the column {}; if the links of a project are built together or not at all, give {}",
                quoted(heading),
                option_set_to("columns", format!("project={heading}"))
            ));
        }
        notice_project_named_none(collector);
        notice_lookalike_projects(collector);
        Ok(())
    }
}

/// The names in a list of uses.
pub(crate) fn uses_in(text: &str) -> impl Iterator<Item = &str> {
    text.split([',', ';', '|']).map(str::trim).filter(|name| !name.is_empty())
}

/// OSMnx writes `['A', 'B']` for an edge that runs along two streets.
fn first_of_list(name: String) -> String {
    let items = name.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')).map(str::trim_start);
    let first = items.and_then(|items| {
        let quote = items.chars().next().filter(|quote| ['"', '\''].contains(quote))?;
        items[1..].split(quote).next()
    });
    first.map(str::to_owned).unwrap_or(name)
}

fn column_called_project(header: &[String]) -> Option<usize> {
    header.iter().position(|heading| matches!(plain(heading).as_str(), "project" | "projectid" | "projectname"))
}

/// A column of projects that was filled in as a flag would tie all other links together.
fn notice_project_named_none(collector: &mut Collector) {
    let means_none = |name: &&str| ["0", "0.0", "no", "false", "none", "-"].contains(&name.to_lowercase().as_str());
    let mut names = collector.builder.instance.links.iter().filter_map(|link| link.project.as_deref());
    if let Some(name) = names.find(means_none).map(quoted) {
        collector
            .notice(format!("the links of the project {name} are built together; leave the cell empty for no project"));
    }
}

/// A slip in spelling would let half of a corridor be built.
fn notice_lookalike_projects(collector: &mut Collector) {
    let mut first_spelling = HashMap::new();
    let mut names = collector.builder.instance.links.iter().filter_map(|link| link.project.as_deref());
    let twins = names.find_map(|name| {
        Some([*first_spelling.entry(folded(name)).or_insert(name), name]).filter(|[first, name]| first != name)
    });
    if let Some([first, second]) = twins.map(|names| names.map(quoted)) {
        collector.notice(format!("{first} and {second} look alike, but are read as two projects"));
    }
}
