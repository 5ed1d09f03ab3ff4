//! The optional columns of links, which mean the same in a table and on a map.

use std::collections::HashSet;

use super::collector::{Checked, Collector};
use super::direction_columns::{DirectionColumns, LengthColumns, Lengths};
use super::options::ReadOptions;
use super::project_names;
use super::uses::{Groups, Uses};
use crate::io::escape::quoted;
use crate::io::table::Cells;
use crate::io::table::columns::{
    ALLOWED_USES, BUILT, COST, LINK_ID, LINK_NAME, Match, PROJECT, Role, UPGRADED, resource_column,
};
use crate::model::directions::{Listing, Stated};
use crate::model::option_names::option;
use crate::model::{Link, Position, Result};

/// Where the link of a row runs.
pub(crate) struct Course {
    pub ends: [usize; 2],
    /// From the first end to the second; empty if it is straight.
    pub shape: Vec<Position>,
    /// Of the row's cost and resources, which is less than 1 for a piece of a line.
    pub share: f64,
    /// Whether the order of the ends means nothing, so that the link is two-way whatever the row says.
    pub is_undirected: bool,
    /// See [`Link::feature`].
    pub feature: Option<u32>,
}

impl Course {
    pub fn between(ends: [usize; 2]) -> Self {
        Self { ends, shape: Vec::new(), share: 1.0, is_undirected: false, feature: None }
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
    upgraded: Option<LengthColumns>,
    directions: DirectionColumns,
    allowed_uses: Option<usize>,
    uses: Option<Uses>,
    /// For each of [`ReadOptions::resources`].
    resources: Vec<usize>,
    /// How many rows bar both directions, and how many name one that an undirected graph has lost.
    barred: usize,
    undirected: usize,
    /// The places of the candidates that have no cost in a column of costs.
    pub without_cost: Vec<usize>,
}

impl LinkColumns {
    /// `values` gives the distinct values of a column.
    pub fn find(
        header: &[String],
        listing: Listing,
        options: &ReadOptions,
        groups: &Groups,
        values: &dyn Fn(usize) -> HashSet<String>,
    ) -> Checked<Self> {
        let named = &options.columns;
        let column = |role: &Role| role.column(header, named, Match::Listed);
        let resource = |name: &String| {
            let (role, named) = resource_column(name);
            role.column(header, &named, Match::Listed).transpose()
        };
        let (allowed_uses, wanted) = (column(&ALLOWED_USES)?, options.allowed_use.as_deref());
        if allowed_uses.is_none() && wanted.is_some() {
            return Err(format!(
                "{} needs a column allowed_uses, and there is none; leave it out",
                option("allowed_use")
            ));
        }
        let directions = DirectionColumns::find(header, listing, options, values)?;
        // Beside `reverse_cost`, a cost is one of travel.
        let is_of_travel =
            |cost: &usize| COST.named(named).is_none() && directions.costs.is_some_and(|[own, _]| own == *cost);
        Ok(Self {
            cost: column(&COST)?.filter(|cost| !is_of_travel(cost)),
            built: column(&BUILT)?,
            id: column(&LINK_ID)?,
            // A name changes no figure, so two such columns are no obstacle.
            name: column(&LINK_NAME).or_else(|reason| LINK_NAME.named(named).map_or(Ok(None), |_| Err(reason)))?,
            project: column(&PROJECT)?,
            upgraded: column(&UPGRADED)?.map(|column| LengthColumns::of(header, column)),
            directions,
            allowed_uses,
            uses: allowed_uses.map(|column| Uses::new(column, values(column), groups, wanted)).transpose()?,
            resources: options.resources.iter().filter_map(resource).collect::<Checked<_>>()?,
            barred: 0,
            undirected: 0,
            without_cost: Vec::new(),
        })
    }

    /// Those that hold amounts.
    pub fn numbers(&self) -> impl Iterator<Item = usize> {
        let upgraded = self.upgraded.into_iter().flat_map(LengthColumns::used);
        self.cost.into_iter().chain(upgraded).chain(self.resources.iter().copied())
    }

    /// All that have a role.
    pub fn used(&self) -> impl Iterator<Item = usize> {
        let texts = [self.built, self.id, self.name, self.project, self.allowed_uses];
        texts.into_iter().flatten().chain(self.numbers()).chain(self.directions.used())
    }

    /// Whether `row` allows the use that was asked for.
    pub fn admits(&mut self, row: &impl Cells) -> bool {
        self.uses.as_mut().is_none_or(|uses| uses.admits(row))
    }

    /// Whether `row` bars a direction.
    pub fn is_one_way(&self, row: &impl Cells) -> Result<bool> {
        Ok(self.directions.ways(row)?.is_some_and(|ways| ways.contains(&false)))
    }

    /// Adds the link of `row`, and its upgrade if it has one. `place` is the row's line or number.
    pub fn add(
        &mut self,
        collector: &mut Collector,
        row: &impl Cells,
        place: usize,
        lengths: Lengths,
        course: Course,
    ) -> Result<()> {
        let Course { ends: [from, to], shape, share, is_undirected, feature } = course;
        let cost = row.filled(self.cost).map(|column| Ok(share * row.amount(column, "cost")?)).transpose()?;
        let upgraded = self.upgraded.filter(|columns| columns.are_filled(row));
        let upgraded = upgraded.map(|columns| Ok(columns.read(row, "upgraded length")?.times(share))).transpose()?;
        let built = row.filled(self.built).map_or(Ok(self.upgraded.is_some()), |column| row.flag(column, "built"))?;
        let is_candidate = !built || upgraded.is_some();
        if self.cost.is_some() && cost.is_none() && is_candidate && self.without_cost.last() != Some(&place) {
            self.without_cost.push(place);
        }
        let resource = |&column: &usize| {
            row.filled(Some(column)).map_or(Ok(0.0), |column| Ok(share * row.signed_amount(column, "resource")?))
        };
        let text = |column, what| row.name(column, what).map(|text| text.map(String::from));
        let common = Link {
            from,
            to,
            built,
            id: text(self.id, "link id")?,
            name: text(self.name, "name").ok().flatten().map(first_of_list),
            project: text(self.project, "project")?,
            resources: self.resources.iter().map(resource).collect::<Result<_>>()?,
            shape,
            feature,
            is_piece: share < 1.0,
            ..Link::of_length(0.0)
        };
        let ways = lengths.ways(self.directions.ways(row)?);
        let stated = match ways {
            Some([false, false]) => {
                self.barred += 1;
                return Ok(());
            }
            _ if is_undirected => Stated::Undirected,
            Some([true, true]) => Stated::TwoWay,
            Some(_) => Stated::OneWay,
            None => Stated::Nothing,
        };
        self.undirected += usize::from(is_undirected && ways.is_some_and(|ways| ways != [true, true]));
        let is_turned = stated == Stated::OneWay && ways == Some([false, true]);
        let with = |mut link: Link, Lengths { values: [there, back], .. }: Lengths, cost: Option<f64>| {
            if is_turned {
                (link.from, link.to) = (to, from);
                link.shape.reverse();
            }
            link.length = if is_turned { back } else { there };
            link.back_length = (stated != Stated::OneWay).then_some(back);
            link.cost = cost.unwrap_or(link.length.max(link.back_length.unwrap_or(0.0)));
            link
        };
        let upgrade = upgraded.map(|lengths| with(Link { built: false, ..common.clone() }, lengths, cost));
        // The row's cost and project are then those of the upgrade.
        let is_before_upgrade = built && self.upgraded.is_some();
        let mut link = with(common, lengths, cost.filter(|_| !is_before_upgrade));
        link.project = link.project.filter(|_| !is_before_upgrade || upgrade.is_none());
        let mut links = [link].into_iter().chain(upgrade);
        links.try_for_each(|link| collector.row(link, stated)).map_err(|reason| row.error(reason))
    }

    /// Checks the links as a whole, and gives the notices about them. `at_header` is the place of the header in a notice.
    pub fn finish(&self, collector: &mut Collector, file: &str, header: &[String], at_header: &str) -> Checked<()> {
        collector.builder.instance.resources.clone_from(&collector.options.resources);
        match self.uses.as_ref().and_then(Uses::report) {
            Some(report) if collector.builder.instance.links.is_empty() => return Err(format!("all {report}")),
            Some(report) => collector.notice(format!("{file}: {report}")),
            None => {}
        }
        if self.barred > 0 {
            collector
                .notice(format!("{file}: {} link(s) are barred in both directions, and were left out", self.barred));
        }
        if self.undirected > 0 && !collector.options.two_way {
            collector.notice(format!(
                "{file} is an undirected graph, so the {} edge(s) that are marked one-way have no direction, and are two-way",
                self.undirected
            ));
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
        self.project.map_or(Ok(()), |column| project_names::check(collector, file, &header[column]))
    }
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
