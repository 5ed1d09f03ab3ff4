//! Builds the models. Column e is x(e), whether link e is built; the flows follow.
//!
//! Models (1) and (2) differ from the printed ones: flows are continuous and conserved as inflow minus outflow, and the two
//! directions of a link share one bound, y(uv) + y(vu) ≤ (the flow's total) · x(uv). That is valid because a tree of
//! shortest paths uses a link in one direction only. Such a tree has no arc into its source or out of its only sink
//! either, so these are left out. So are the arcs out of a closed stop that is not the source.
//!
//! A one-way link has one arc. A fallback is an arc of its own from the source to the sink, which needs no link and carries
//! at most the units of that sink. The price is the cost of x, and a rule is a row on x.

use std::collections::BTreeMap;
use std::convert::Infallible;

use gorg_cuts::engine::Row;
use gorg_graph::{Graph, ShortestPaths};
use petgraph::unionfind::UnionFind;

use super::commodities::{self, Commodity, Kind, Sink};
use super::confinement::{Confinement, arcs_of};
use super::inequalities::{Inequalities, Requirements};
use super::names::Names;
use super::presolved::Reduced;
use super::scaling::scale_into;
use super::size::{self, Size};
use super::trees::{FlowArc, Trees};
use crate::lp::{Column, Mip};
use crate::model::web_layout::rotation_classes;
use crate::model::{Design, Instance, Link, Method, Options, Result, spendable};

/// The right side of a row that holds to a relative tolerance is brought into this range.
const SIDE_RANGE: [f64; 2] = [1.0, 1e6];

/// A problem, and the choices that shape its model.
pub(super) struct Formulation<'a> {
    /// The instance that the model is made of. That is the user's, unless there is a `reduced` one.
    pub instance: &'a Instance,
    pub reduced: Option<&'a Reduced>,
    pub names: Names<'a>,
    /// The budget with its tolerance.
    limit: f64,
    options: &'a Options,
    /// The names of the columns x, where they are not those of the links of `instance`.
    link_names: Vec<String>,
    /// Every feasible design connects the stops of each group.
    groups: UnionFind<usize>,
    inequalities: Inequalities,
    /// Links that are built together or not at all, with what their rows are called.
    bundles: Vec<(&'static str, Vec<usize>)>,
    /// Those of each rule.
    rows: Vec<Vec<Row>>,
}

impl<'a> Formulation<'a> {
    pub fn new(instance: &'a Instance, budget: f64, options: &'a Options) -> Result<Self> {
        options.check()?;
        if !options.presolve && (options.max_detour.is_some() || options.connect_all) {
            instance.check_is_no_timetable("a MILP model with a maximum detour or all stops connected")?;
        }
        let mut groups = match options.max_detour {
            Some(_) if instance.timetable.is_none() => instance.connected_parts(),
            _ => commodities::demand_groups(instance),
        };
        if options.connect_all {
            for stop in 1..instance.stops.len() {
                groups.union(0, stop);
            }
        }
        let classes = if options.symmetric { rotation_classes(instance)? } else { Vec::new() };
        let projects = instance.projects().into_iter().map(|links| ("project", links));
        Ok(Self {
            instance,
            reduced: None,
            names: Names::new(instance),
            limit: spendable(budget),
            options,
            link_names: Vec::new(),
            groups,
            inequalities: options.cuts.as_deref().unwrap_or("default").parse()?,
            bundles: classes.into_iter().map(|links| ("symmetry", links)).chain(projects).collect(),
            rows: instance.rows_of(&options.rules)?,
        })
    }

    /// The same for what presolve has left, if it has run.
    pub fn after(self, reduced: Option<&'a Reduced>) -> Self {
        let Some(Reduced { instance, data, .. }) = reduced else { return self };
        let mut groups = commodities::demand_groups(instance);
        for &(from, to) in data.must_connect.iter().filter(|(from, to)| from != to) {
            groups.union(from, to);
        }
        Self {
            instance,
            reduced,
            names: Names::new(instance),
            limit: if self.limit.is_finite() { data.budget } else { self.limit },
            link_names: reduced.map_or(Vec::new(), |reduced| reduced.column_names(self.instance)),
            groups,
            bundles: data.bundles.iter().map(|links| ("project", links.clone())).collect(),
            rows: data.rows.iter().map(|row| vec![row.clone()]).collect(),
            ..self
        }
    }

    fn is_per_pair(&self) -> bool {
        self.options.method != Method::Milp2
    }

    pub fn title(&self) -> String {
        let model = match self.options.method {
            Method::Milp1 => "model (1)",
            Method::Milp3 => "the tree formulation",
            _ => "model (2)",
        };
        format!("{model} with {}{}", self.inequalities, if self.reduced.is_some() { ", presolved" } else { "" })
    }

    /// What a design must do besides keeping to the budget, to end a sentence.
    pub fn requirements(&self) -> String {
        let Options { connect_all, symmetric, max_detour, .. } = *self.options;
        let connects = if connect_all { "connects all stops" } else { "connects every pair with demand" };
        let symmetric = if symmetric { " and is symmetric" } else { "" };
        let detour = max_detour.map_or(String::new(), |limit| format!(" and has a maximum detour of at most {limit}"));
        format!("{connects}{symmetric}{detour}")
    }

    /// Why there is no design within `budget`, where that shows without a search.
    pub fn evident_infeasibility(&self, budget: f64) -> Option<String> {
        let instance = self.instance;
        if let Some(reason) = instance.describe_missing_connection(self.options) {
            return Some(reason);
        }
        let tree_cost = instance.building_cost(&instance.cheapest_forest());
        let connects_all = (0..instance.stops.len()).all(|stop| self.groups.equiv(0, stop));
        (tree_cost > self.limit && connects_all)
            .then(|| format!("all stops must be connected, which takes a budget of at least {tree_cost}, not {budget}"))
    }

    /// What presolve has settled of the objective.
    pub fn offset(&self) -> f64 {
        self.reduced.map_or(0.0, |reduced| reduced.data.offset)
    }

    /// No objective value lies between 0 and this.
    pub fn least_positive_value(&self) -> f64 {
        let Instance { links, demand, .. } = self.instance;
        let least =
            |values: &mut dyn Iterator<Item = f64>| values.filter(|&value| value > 0.0).fold(f64::INFINITY, f64::min);
        let lengths = links.iter().flat_map(|link| [link.length, link.length_from(link.to)]);
        let length = least(&mut lengths.chain(demand.iter().map(|pair| pair.fallback)));
        let travel = length * least(&mut demand.iter().map(|pair| pair.amount));
        travel.min(least(&mut links.iter().map(|link| self.options.price.unwrap_or(0.0) * link.price())))
    }

    fn connections(&self) -> Vec<Commodity> {
        let pairs = match self.reduced {
            // A detour limit connects all that can be connected.
            None if !self.options.connect_all || self.options.max_detour.is_some() => Vec::new(),
            None => self.instance.pairs_that_connect_all(),
            Some(reduced) => reduced.data.must_connect.clone(),
        };
        commodities::connections(self.instance, pairs, self.is_per_pair())
    }

    fn detours<'g>(&'g self, graph: &'g Graph) -> Box<dyn Iterator<Item = Commodity> + 'g> {
        match (self.reduced, self.options.max_detour) {
            (Some(reduced), _) => Box::new(commodities::limited_routes(graph, &reduced.data.detours)),
            (None, Some(stretch)) => Box::new(commodities::detours(self.instance, graph, stretch)),
            (None, None) => Box::new(std::iter::empty()),
        }
    }

    /// Refuses, before it is built, a model that would not fit at `bytes_per_entry`.
    pub fn check_size(&self, bytes_per_entry: u64) -> Result<()> {
        let instance = self.instance;
        let (stops, links) = (instance.stops.len(), instance.links.len());
        let of_trips = |flows: usize, links: usize| {
            let mut size = Size::of_flows(flows, stops.min(2 * links), links);
            size += Size::of_ties(if self.options.method == Method::Milp3 { flows } else { 0 }, links);
            size
        };
        let graph = instance.graph(&Design::complete(instance));
        let mut confinement = Confinement::new(instance);
        let trips: Box<dyn Iterator<Item = Size>> = match self.reduced {
            Some(_) => Box::new(self.trips().map(|flow| of_trips(1, confinement.arcs(&flow).len().div_ceil(2)))),
            None => Box::new(std::iter::once(of_trips(self.trips().count(), links))),
        };
        let detours = self.detours(&graph).filter_map(|flow| match flow.kind {
            Kind::Detour { links, .. } => Some(Size::of_flows(1, links.len(), links.len())),
            _ => None,
        });
        let (mut size, available) =
            (Size::of_flows(self.connections().len(), stops, links), size::available_memory(self.options));
        for more in trips.chain(detours) {
            size += more;
            size.check(bytes_per_entry, available, &self.title())?;
        }
        Ok(())
    }

    fn trips(&self) -> Box<dyn Iterator<Item = Commodity> + '_> {
        match self.is_per_pair() {
            true => Box::new(commodities::per_pair(self.instance)),
            false => Box::new(commodities::per_source(self.instance)),
        }
    }

    /// Fills the empty `mip`, with `start` as its start solution. The objective is the routing cost, with the price.
    pub fn build(&self, mip: Mip, start: Option<&Design>) -> Mip {
        let Ok(mip) = self.build_checked(mip, start, || Ok::<(), Infallible>(()));
        mip
    }

    /// The same, but gives up as soon as `check` fails. A large model takes many seconds to build.
    pub fn build_checked<E>(
        &self,
        mut mip: Mip,
        start: Option<&Design>,
        check: impl Fn() -> std::result::Result<(), E>,
    ) -> std::result::Result<Mip, E> {
        let instance = self.instance;
        self.add_links(&mut mip);
        mip.start =
            start.map(|design| (0..instance.links.len()).map(|link| f64::from(design.contains(link))).collect());
        self.add_rules(&mut mip);
        let has_rules = !self.rows.is_empty() || self.reduced.is_some();
        let requirements = Requirements { instance, has_rules, groups: &self.groups, names: &self.names };
        self.inequalities.add_to(&mut mip, &requirements, start);

        let graph = instance.graph(&Design::complete(instance));
        let start_graph = start.map(|design| instance.graph(design));
        let mut confinement = self.reduced.map(|_| Confinement::new(instance));
        let mut trees = Trees::default();
        for flow in self.trips().chain(self.connections()).chain(self.detours(&graph)) {
            check()?;
            let usable: Vec<(usize, usize)> = match (&flow.kind, &mut confinement) {
                (Kind::Detour { links, .. }, _) => arcs_of(instance, links.iter().copied()).collect(),
                (Kind::Pair { .. } | Kind::Source { .. }, Some(confinement)) => confinement.arcs(&flow),
                _ => arcs_of(instance, 0..instance.links.len()).collect(),
            };
            let is_tied = self.options.method == Method::Milp3 && matches!(flow.kind, Kind::Pair { .. });
            let (arcs, fallbacks) = self.add_flow(&mut mip, &flow, &usable, is_tied);
            if let (Some(values), Some(graph)) = (&mut mip.start, &start_graph) {
                values.resize(mip.columns.len(), 0.0);
                route(&flow, graph, &arcs, &fallbacks, values);
            }
            if is_tied {
                let ends = [(flow.source, false), (flow.sinks[0].stop, instance.is_directed)];
                trees.tie(&mut mip, &self.names, &self.names.flow(&flow), ends, &arcs);
            }
        }
        trees.finish(&mut mip, instance, &self.names);
        if self.reduced.is_some() {
            // Solvers disagree on the sign of a constant in a file.
            mip.add_named_column(|| "constant".into(), Column::integer(self.offset(), 1.0..=1.0));
            mip.start.iter_mut().for_each(|values| values.push(1.0));
        }
        Ok(mip)
    }

    fn add_links(&self, mip: &mut Mip) {
        let (links, limit) = (&self.instance.links, self.limit);
        let affordable = |link: &Link| link.price() <= limit;
        for (index, link) in links.iter().enumerate() {
            let range = f64::from(link.built)..=f64::from(affordable(link));
            mip.add_named_column(
                || self.link_names.get(index).cloned().unwrap_or_else(|| format!("x_{}", self.names.link(index))),
                Column::integer(self.options.price.unwrap_or(0.0) * link.price(), range),
            );
        }
        let scale = scale_into(limit, SIDE_RANGE);
        let prices = links.iter().enumerate().filter(|(_, link)| affordable(link));
        let prices = prices.map(|(index, link)| (index, link.price() * scale));
        if limit.is_finite() {
            mip.add_named_row(|| "budget".into(), f64::NEG_INFINITY..=limit * scale, prices);
        }
        for (kind, bundle) in &self.bundles {
            for &link in &bundle[1..] {
                let name = || format!("{kind}_{}", self.names.link(link));
                mip.add_named_row(name, 0.0..=0.0, [(bundle[0], 1.0), (link, -1.0)]);
            }
        }
    }

    fn add_rules(&self, mip: &mut Mip) {
        for (number, rows) in (1..).zip(&self.rows) {
            for (suffix, row) in ["", "_at_least"].into_iter().zip(rows) {
                let scale = scale_into(row.terms.iter().map(|term| term.1.abs()).fold(0.0, f64::max), SIDE_RANGE);
                let terms = row.terms.iter().map(|&(link, a)| (link, a * scale));
                mip.add_named_row(|| format!("rule_{number}{suffix}"), f64::NEG_INFINITY..=row.limit * scale, terms);
            }
        }
    }

    /// Returns its arcs, and for each sink the column of its fallback. A flow that `is_tied` to trees needs no row on x.
    fn add_flow(
        &self,
        mip: &mut Mip,
        flow: &Commodity,
        usable: &[(usize, usize)],
        is_tied: bool,
    ) -> (Vec<FlowArc>, Vec<Option<usize>>) {
        let names = &self.names;
        let total = flow.sinks.iter().map(|sink| sink.units).sum::<f64>();
        let name = names.flow(flow);
        let only_sink = (flow.sinks.len() == 1).then(|| flow.sinks[0].stop);
        let mut arcs = Vec::new();
        let mut balance: BTreeMap<usize, Balance> = BTreeMap::new();
        balance.entry(flow.source).or_default().units = -total;
        let mut fallbacks = Vec::new();
        for (number, &Sink { stop, units, fallback }) in (1..).zip(&flow.sinks) {
            balance.entry(stop).or_default().units += units;
            fallbacks.push(fallback.is_finite().then(|| {
                let variable = Column::continuous(flow.passengers * fallback, 0.0..=f64::INFINITY);
                let column = mip.add_named_column(|| format!("fallback_{name}_{number}"), variable);
                mip.add_named_row(|| format!("own_{name}_{number}"), f64::NEG_INFINITY..=units, [(column, 1.0)]);
                balance.entry(flow.source).or_default().entries.push((column, -1.0));
                balance.entry(stop).or_default().entries.push((column, 1.0));
                column
            }));
        }
        for directions in usable.chunk_by(|a, b| a.0 == b.0) {
            let (index, first) = (directions[0].0, mip.columns.len());
            let link = &self.instance.links[index];
            for (tail, head) in directions.iter().map(|&(_, tail)| (tail, link.from + link.to - tail)) {
                let may_leave = tail == flow.source || !self.instance.is_closed(tail);
                if may_leave && head != flow.source && Some(tail) != only_sink {
                    let variable = Column::continuous(flow.passengers * link.length_from(tail), 0.0..=f64::INFINITY);
                    let column = mip.add_named_column(|| format!("{name}_{}", names.arc(index, tail)), variable);
                    balance.entry(tail).or_default().entries.push((column, -1.0));
                    balance.entry(head).or_default().entries.push((column, 1.0));
                    arcs.push(FlowArc { link: index, tail, head, column });
                }
            }
            if !link.built && !is_tied {
                let entries = (first..mip.columns.len()).map(|column| (column, 1.0)).chain([(index, -total)]);
                mip.add_named_row(|| format!("open_{name}_{}", names.link(index)), f64::NEG_INFINITY..=0.0, entries);
            }
        }
        for (stop, Balance { units, entries }) in balance {
            mip.add_named_row(|| format!("flow_{name}_{}", names.stop(stop)), units..=units, entries);
        }
        if let Kind::Detour { reach, .. } = flow.kind {
            let scale = scale_into(reach, SIDE_RANGE);
            let lengths =
                arcs.iter().map(|arc| (arc.column, self.instance.links[arc.link].length_from(arc.tail) * scale));
            mip.add_named_row(|| format!("length_{name}"), f64::NEG_INFINITY..=reach * scale, lengths);
        }
        (arcs, fallbacks)
    }
}

/// The conservation row of one stop.
#[derive(Default)]
struct Balance {
    /// What must stay there.
    units: f64,
    entries: Vec<(usize, f64)>,
}

/// Sends `flow` along shortest paths of `graph`, or its fallbacks. `arcs` are sorted by link.
fn route(flow: &Commodity, graph: &Graph, arcs: &[FlowArc], fallbacks: &[Option<usize>], values: &mut [f64]) {
    let mut search = ShortestPaths::new(graph.stop_count());
    search.run(graph, flow.source);
    for (&Sink { stop: sink, units, fallback }, column) in flow.sinks.iter().zip(fallbacks) {
        if let Some(column) = column.filter(|_| fallback < search.distances()[sink]) {
            values[column] = units;
            continue;
        }
        for (tail, link) in search.path_back(sink) {
            let along = arcs[arcs.partition_point(|arc| arc.link < link)..].iter().take_while(|arc| arc.link == link);
            for arc in along.filter(|arc| arc.tail == tail) {
                values[arc.column] += units;
            }
        }
    }
}
