//! A graph on flat arrays, for the hot loops.

use std::borrow::Cow;

/// One direction of a link.
#[derive(Clone, Copy, Debug, Default)]
pub struct Arc {
    head: u32,
    link: u32,
    length: f64,
}

impl Arc {
    /// The stop that the arc leads to.
    #[inline]
    pub fn head(&self) -> usize {
        self.head as usize
    }

    /// The link that the arc runs along.
    #[inline]
    pub fn link(&self) -> usize {
        self.link as usize
    }

    /// The link's length in this direction.
    #[inline]
    pub fn length(&self) -> f64 {
        self.length
    }
}

/// A link's number, its two ends and its length.
type LinkEntry = (usize, usize, usize, f64);

/// The same with its length from the first end to the second, and that of the way back. Each is `None` if there is no such way.
type Ways = (usize, usize, usize, [Option<f64>; 2]);

#[derive(Clone, Debug, Default)]
struct Adjacency {
    first_arc: Vec<u32>,
    arcs: Vec<Arc>,
}

impl Adjacency {
    fn new(stop_count: usize, links: impl Iterator<Item = Ways> + Clone) -> Self {
        let mut first_arc = vec![0u32; stop_count + 1];
        for (_, from, to, [there, back]) in links.clone() {
            first_arc[from + 1] += u32::from(there.is_some());
            first_arc[to + 1] += u32::from(back.is_some());
        }
        for stop in 0..stop_count {
            first_arc[stop + 1] += first_arc[stop];
        }
        crate::effort::add(stop_count);
        let mut next = first_arc.clone();
        let mut arcs = vec![Arc::default(); first_arc[stop_count] as usize];
        for (link, from, to, [there, back]) in links {
            let mut add = |tail: usize, head: usize, length: Option<f64>| {
                if let Some(length) = length {
                    arcs[next[tail] as usize] = Arc { head: head as u32, link: link as u32, length };
                    next[tail] += 1;
                }
            };
            add(from, to, there);
            add(to, from, back);
        }
        Self { first_arc, arcs }
    }

    #[inline]
    fn at(&self, stop: usize) -> &[Arc] {
        &self.arcs[self.first_arc[stop] as usize..self.first_arc[stop + 1] as usize]
    }
}

/// Adjacency lists. A subgraph keeps the link numbers of the whole.
#[derive(Clone, Debug, Default)]
pub struct Graph {
    leaving: Adjacency,
    /// `None` if all links are two-way, and as long each way.
    entering: Option<Adjacency>,
    /// Per stop; empty if no stop is closed.
    is_closed: Vec<bool>,
}

impl Graph {
    /// Builds a graph of two-way links from `(link, one end, other end, length)`. Arcs keep the order of the links.
    pub fn new(stop_count: usize, links: impl Iterator<Item = (usize, usize, usize, f64)> + Clone) -> Self {
        let links = links.map(|(link, from, to, length)| (link, from, to, [Some(length); 2]));
        Self { leaving: Adjacency::new(stop_count, links), entering: None, is_closed: Vec::new() }
    }

    /// The same, but a link for which `is_one_way` holds leads only from its first end to its second.
    #[doc(hidden)]
    pub fn with_one_way_links(
        stop_count: usize,
        links: impl Iterator<Item = LinkEntry> + Clone,
        is_one_way: impl Fn(usize) -> bool,
    ) -> Self {
        Self::with_back_lengths(stop_count, links, |link, length| (!is_one_way(link)).then_some(length))
    }

    /// The same, where `back_length` takes a link with its length, and gives the length from its second end to its first.
    /// That is `None` for a one-way link.
    #[doc(hidden)]
    pub fn with_back_lengths(
        stop_count: usize,
        links: impl Iterator<Item = LinkEntry> + Clone,
        back_length: impl Fn(usize, f64) -> Option<f64>,
    ) -> Self {
        let links = links.map(|(link, from, to, length)| (link, from, to, [Some(length), back_length(link, length)]));
        let turned = links.clone().map(|(link, from, to, lengths)| (link, to, from, lengths));
        let is_directed = links.clone().any(|(.., [there, back])| there != back);
        Self {
            entering: is_directed.then(|| Adjacency::new(stop_count, turned)),
            leaving: Adjacency::new(stop_count, links),
            is_closed: Vec::new(),
        }
    }

    /// Whether some link is one-way, or longer one way than the other.
    #[inline]
    pub fn is_directed(&self) -> bool {
        self.entering.is_some()
    }

    /// The same graph with each link turned round, for searching backwards.
    pub fn reversed(&self) -> Cow<'_, Self> {
        let Some(leaving) = self.entering.clone() else { return Cow::Borrowed(self) };
        Cow::Owned(Self { leaving, entering: Some(self.leaving.clone()), is_closed: self.is_closed.clone() })
    }

    /// The same graph with all links two-way, so that the arcs of a stop are all its links.
    pub fn undirected(&self) -> Cow<'_, Self> {
        if !self.is_directed() {
            return Cow::Borrowed(self);
        }
        let from = |stop: usize| self.arcs(stop).iter().map(move |arc| (arc.link(), stop, arc.head(), arc.length()));
        let mut links: Vec<LinkEntry> = (0..self.stop_count()).flat_map(from).collect();
        links.sort_by_key(|&(link, ..)| link);
        links.dedup_by_key(|&mut (link, ..)| link);
        Cow::Owned(Self::new(self.stop_count(), links.into_iter()).with_closed_stops(self.is_closed.clone()))
    }

    /// The same graph, in which the stops whose flag is set are closed.
    #[doc(hidden)]
    #[must_use]
    pub fn with_closed_stops(self, is_closed: Vec<bool>) -> Self {
        Self { is_closed: if is_closed.contains(&true) { is_closed } else { Vec::new() }, ..self }
    }

    /// Whether `stop` is *closed*: a route may begin or end there, and never pass through. All searches obey that.
    #[inline]
    pub fn is_closed(&self, stop: usize) -> bool {
        self.is_closed.get(stop) == Some(&true)
    }

    /// Whether any stop is closed. The triangle inequality does not hold by way of such a stop.
    #[inline]
    pub fn has_closed_stops(&self) -> bool {
        !self.is_closed.is_empty()
    }

    /// The number of stops.
    #[inline]
    pub fn stop_count(&self) -> usize {
        self.leaving.first_arc.len().saturating_sub(1)
    }

    /// The ends and the length of each of `link_count` links, by number. Those that the graph lacks have zeros. Of two
    /// lengths it is the greater.
    #[doc(hidden)]
    pub fn ends_and_lengths(&self, link_count: usize) -> (Vec<(usize, usize)>, Vec<f64>) {
        let mut ends = vec![(0, 0); link_count];
        let mut lengths = vec![0.0; link_count];
        for stop in 0..self.stop_count() {
            for arc in self.arcs(stop) {
                ends[arc.link()] = (stop, arc.head());
                lengths[arc.link()] = arc.length().max(lengths[arc.link()]);
            }
        }
        (ends, lengths)
    }

    /// The arcs that leave `stop`.
    #[inline]
    pub fn arcs(&self, stop: usize) -> &[Arc] {
        self.leaving.at(stop)
    }

    /// The arcs that enter `stop`, each turned round: its head is the stop that it comes from.
    #[inline]
    pub fn arcs_into(&self, stop: usize) -> &[Arc] {
        self.entering.as_ref().unwrap_or(&self.leaving).at(stop)
    }
}
