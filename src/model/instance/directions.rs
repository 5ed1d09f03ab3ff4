//! Decides which way each link leads, and makes one link of two rows that are its two directions.

use gorg_cuts::tolerance;

use super::OppositeRow;
use super::geography::halfway;
use crate::model::option_names::option;
use crate::model::{Instance, Link};

/// So many links are not listed both ways by chance, if they are a tenth of the others too.
const MANY_LINKS: usize = 10;

/// A row looks for its opposite among so many of the parallel ones, so that the time stays linear.
const ROWS_COMPARED: usize = 64;

/// Two shapes are one street if their middles lie within this share of their length.
const SAME_COURSE: f64 = 0.05;

/// What the user asks for.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Reading {
    #[default]
    AsStated,
    /// A row that says nothing is one-way too, and a decision of its own.
    Directed,
    /// Every link is two-way, and the shorter direction counts.
    TwoWay,
}

/// Whether the source has a row for each direction of a link.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Listing {
    #[default]
    EachLinkOnce,
    /// A table, whose rows must show it.
    Unknown,
    EachDirection,
}

/// What one row says of its link.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Stated {
    Nothing,
    OneWay,
    TwoWay,
    /// It is two-way however the others are listed, as the edge of an undirected graph is.
    Undirected,
}

/// What is known of the directions while the links are added.
#[derive(Clone, Debug, Default)]
pub(crate) struct Directions {
    pub reading: Reading,
    pub listing: Listing,
    /// Per link, until they are settled.
    pub(super) stated: Vec<Stated>,
    is_settled: bool,
}

impl Directions {
    /// Sets [`Link::one_way`] and [`Link::back_length`] of all links so far. Any that are added later are two-way.
    pub fn settle(&mut self, instance: &mut Instance) {
        let stated = std::mem::take(&mut self.stated);
        let is_plain = |(link, stated): (&Link, &Stated)| {
            *stated == Stated::Undirected && !link.is_in_project() && link.back_length.is_none()
        };
        if std::mem::replace(&mut self.is_settled, true) || instance.links.iter().zip(&stated).all(is_plain) {
            return;
        }
        instance.was_directed = self.listing == Listing::EachDirection
            && self.reading != Reading::TwoWay
            && stated.iter().all(|stated| matches!(stated, Stated::Nothing | Stated::OneWay));
        for (link, &stated) in instance.links.iter_mut().zip(&stated) {
            link.one_way = stated == Stated::OneWay || (stated == Stated::Nothing && self.reading == Reading::Directed);
        }
        let rows = Rows { links: &instance.links, stated: &stated, groups: groups(&instance.links) };
        let (opposite, lone) = self.find_opposites(instance, &rows);
        if self.reading == Reading::TwoWay {
            let opposite = rows.opposites_if_two_way();
            return make_two_way(instance, &opposite, lone.len());
        }
        lone.iter().for_each(|&link| instance.links[link].one_way = true);
        let unequal = join_opposites(&mut instance.links, &opposite, both_directions);
        let findings = [
            (lone.len(), "are listed in one direction only, and so are one-way"),
            (unequal, "have a length for each direction"),
        ];
        let findings: Vec<String> = findings
            .iter()
            .filter(|(count, _)| *count > 0)
            .map(|(count, what)| format!("{count} link(s) {what}"))
            .collect();
        if !findings.is_empty() {
            let remedy = format!("{} makes all links two-way and as long each way", option("two_way"));
            instance.notices.push(format!("each direction has its own row: {}; {remedy}", findings.join(", and ")));
        }
    }

    /// Per row, its opposite; and the rows that are one-way because they have none.
    fn find_opposites(&self, instance: &Instance, rows: &Rows<'_>) -> (Opposites, Vec<usize>) {
        let Rows { links, stated, .. } = *rows;
        let mut twins = vec![None; links.len()];
        rows.pair(&mut twins, |row| !links[row].one_way, are_twins);
        let may_be_a_direction =
            |row: usize| !links[row].one_way && stated[row] != Stated::Undirected && links[row].back_length.is_none();
        let mut opposite = twins.clone();
        rows.pair(&mut opposite, may_be_a_direction, |one, other| one.project == other.project);
        // A project is often named in only one of the two rows.
        rows.pair(&mut opposite, may_be_a_direction, |one, other| one.project.is_none() || other.project.is_none());

        let is_street = |link: &Link| link.from != link.to && !instance.is_connector(link);
        let counted = (0..links.len()).filter(|&row| may_be_a_direction(row) && is_street(&links[row]));
        let (paired, once): (Vec<usize>, Vec<usize>) = counted.partition(|&row| opposite[row].is_some());
        let (both_ways, once) = (paired.len() / 2, once.len());
        let lists_directions = match self.listing {
            Listing::EachLinkOnce => false,
            Listing::Unknown => both_ways > once || (both_ways >= MANY_LINKS && 10 * both_ways > once),
            Listing::EachDirection => true,
        };
        // A directed graph has no way back without an edge for it, whatever its attributes say.
        let overrides_columns = self.listing == Listing::EachDirection && self.reading != Reading::Directed;
        let is_lone = |&row: &usize| {
            may_be_a_direction(row) && opposite[row].is_none() && (stated[row] == Stated::Nothing || overrides_columns)
        };
        let lone: Vec<usize> = (0..links.len()).filter(|_| lists_directions).filter(is_lone).collect();
        let opposite = if lists_directions { opposite } else { twins };
        let is_plain = lone.is_empty() && self.reading == Reading::AsStated;
        (is_plain.then(|| rows.with_existing_twins(&opposite)).flatten().unwrap_or(opposite), lone)
    }
}

/// Per row, the one that is its other direction.
type Opposites = Vec<Option<usize>>;

struct Rows<'a> {
    links: &'a [Link],
    stated: &'a [Stated],
    /// The rows between the same two stops that are all existing or all new, where there are several.
    groups: Vec<Vec<usize>>,
}

fn groups(links: &[Link]) -> Vec<Vec<usize>> {
    let key = |&row: &usize| (links[row].from.min(links[row].to), links[row].from.max(links[row].to), links[row].built);
    let mut order: Vec<usize> = (0..links.len()).collect();
    order.sort_by(|a, b| key(a).cmp(&key(b)).then(links[*a].length.total_cmp(&links[*b].length)));
    order.chunk_by(|a, b| key(a) == key(b)).filter(|group| group.len() > 1).map(<[usize]>::to_vec).collect()
}

impl Rows<'_> {
    /// Gives each row that `takes_part` and has no opposite yet the one nearest in length of those that `fit` it.
    fn pair(&self, opposite: &mut Opposites, takes_part: impl Fn(usize) -> bool, fit: impl Fn(&Link, &Link) -> bool) {
        let links = self.links;
        for group in &self.groups {
            let free = group.iter().copied().filter(|&row| opposite[row].is_none() && takes_part(row));
            let (mut fewer, mut more): (Vec<usize>, Vec<usize>) = free.partition(|&row| leads_upwards(&links[row]));
            if fewer.len() > more.len() {
                std::mem::swap(&mut fewer, &mut more);
            }
            for row in fewer.into_iter().rev() {
                let near = more.iter().enumerate().rev().take(ROWS_COMPARED);
                let fitting = near
                    .filter(|&(_, &other)| fit(&links[row], &links[other]) && share_course(&links[row], &links[other]));
                let difference = |other: usize| (links[other].length - links[row].length).abs();
                if let Some((place, _)) = fitting.min_by(|a, b| difference(*a.1).total_cmp(&difference(*b.1))) {
                    let other = more.remove(place);
                    (opposite[row], opposite[other]) = (Some(other), Some(row));
                }
            }
        }
    }

    /// `opposite` with the existing one-way links in equal pairs too, if that leaves a network that is the same both ways.
    /// Such a pair holds no decision, and the problem without directions is quicker to solve.
    fn with_existing_twins(&self, opposite: &Opposites) -> Option<Opposites> {
        let (links, mut opposite) = (self.links, opposite.clone());
        self.pair(&mut opposite, |row| links[row].one_way && links[row].built, are_twins);
        let is_symmetric = |(link, other): (&Link, &Option<usize>)| match *other {
            Some(other) => are_equal(link.length, links[other].length),
            None => !link.one_way && link.back_length.is_none(),
        };
        links.iter().zip(&opposite).all(is_symmetric).then_some(opposite)
    }

    /// Merging drops the longer direction of any other link. That of a project must go here, or it would be paid for.
    fn opposites_if_two_way(&self) -> Opposites {
        let beats = |one: &Link, other: &Link| one.length <= other.length && one.price() <= other.price();
        let mut opposite = vec![None; self.links.len()];
        self.pair(&mut opposite, |_| true, are_twins);
        self.pair(
            &mut opposite,
            |row| self.links[row].is_in_project(),
            |one, other| is_of_same_kind(one, other) && (beats(one, other) || beats(other, one)),
        );
        opposite
    }
}

/// Of two opposite rows, this holds for exactly one.
fn leads_upwards(link: &Link) -> bool {
    match link.shape[..] {
        [_, second, .., last_but_one, _] if link.from == link.to => {
            (second.x, second.y) < (last_but_one.x, last_but_one.y)
        }
        _ => link.from < link.to,
    }
}

/// The two directions of a street are often measured apart, and differ in their last digits.
fn are_equal(one: f64, other: f64) -> bool {
    (one - other).abs() <= tolerance::SHAPE * one.max(other)
}

fn is_of_same_kind(one: &Link, other: &Link) -> bool {
    one.built || (one.project == other.project && one.resources == other.resources)
}

/// Whether the two rows say the same, each from its own end.
fn are_twins(one: &Link, other: &Link) -> bool {
    is_of_same_kind(one, other)
        && are_equal(one.length, other.back_length.unwrap_or(other.length))
        && are_equal(other.length, one.back_length.unwrap_or(one.length))
        && are_equal(one.price(), other.price())
}

/// The two halves of a ring lead in opposite directions too, but are two streets.
fn share_course(one: &Link, other: &Link) -> bool {
    halfway(&one.shape)
        .zip(halfway(&other.shape))
        .is_none_or(|((one, length), (other, _))| (one.x - other.x).hypot(one.y - other.y) <= SAME_COURSE * length)
}

/// The link that the row `kept` and its opposite stand for. `kept` is the shorter.
fn both_directions(kept: &mut Link, other: &Link) {
    if kept.back_length.is_none() && !are_equal(kept.length, other.length) {
        kept.back_length = Some(other.length);
    }
    if !are_equal(kept.cost, other.cost) {
        kept.cost = kept.cost.max(other.cost);
    }
    kept.resources.resize(kept.resources.len().max(other.resources.len()), 0.0);
    kept.resources.iter_mut().zip(&other.resources).for_each(|(own, other)| *own = own.max(*other));
    kept.project = kept.project.take().or_else(|| other.project.clone());
    kept.one_way = false;
}

/// Replaces each two opposite rows by the shorter or cheaper one, which `combine` may change. Returns how many of these
/// have gained a length back.
fn join_opposites(links: &mut Vec<Link>, opposite: &Opposites, combine: impl Fn(&mut Link, &Link)) -> usize {
    let (mut stays, mut unequal) = (vec![true; links.len()], 0);
    for (first, second) in (0..links.len()).filter_map(|row| Some((row, opposite[row].filter(|&other| row < other)?))) {
        let values = |row: usize| (links[row].length, links[row].price());
        let (kept, gone) = if values(second) < values(first) { (second, first) } else { (first, second) };
        let other = std::mem::replace(&mut links[gone], Link::of_length(0.0));
        combine(&mut links[kept], &other);
        unequal += usize::from(links[kept].back_length.is_some() && other.back_length.is_none());
        links[kept].opposite = Some(Box::new(OppositeRow { id: other.id, feature: other.feature }));
        stays[gone] = false;
    }
    let mut stays = stays.into_iter();
    links.retain(|_| stays.next() == Some(true));
    unequal
}

/// `lone` rows have no opposite, and so would be one-way.
fn make_two_way(instance: &mut Instance, opposite: &Opposites, lone: usize) {
    let marked = instance.links.iter().zip(opposite).filter(|(link, other)| link.one_way && other.is_none()).count();
    join_opposites(&mut instance.links, opposite, |_, _| {});
    for link in &mut instance.links {
        link.length = link.back_length.take().map_or(link.length, |back| back.min(link.length));
        link.one_way = false;
    }
    if lone + marked > 0 {
        instance.notices.push(format!("{} one-way link(s) were made two-way", lone + marked));
    }
}
