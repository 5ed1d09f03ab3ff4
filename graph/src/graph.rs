//! An undirected graph on flat arrays, for the hot loops.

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

    /// The link's length.
    #[inline]
    pub fn length(&self) -> f64 {
        self.length
    }
}

/// Adjacency lists. A subgraph keeps the link numbers of the whole.
#[derive(Clone, Debug, Default)]
pub struct Graph {
    first_arc: Vec<u32>,
    arcs: Vec<Arc>,
    /// Per stop; empty if no stop is closed.
    is_closed: Vec<bool>,
}

impl Graph {
    /// Builds a graph from `(link, one end, other end, length)`. Arcs keep the order of the links.
    pub fn new(stop_count: usize, links: impl Iterator<Item = (usize, usize, usize, f64)> + Clone) -> Self {
        let mut first_arc = vec![0u32; stop_count + 1];
        for (_, from, to, _) in links.clone() {
            first_arc[from + 1] += 1;
            first_arc[to + 1] += 1;
        }
        for stop in 0..stop_count {
            first_arc[stop + 1] += first_arc[stop];
        }
        crate::effort::add(stop_count);
        let mut next = first_arc.clone();
        let mut arcs = vec![Arc::default(); first_arc[stop_count] as usize];
        for (link, from, to, length) in links {
            for (tail, head) in [(from, to), (to, from)] {
                arcs[next[tail] as usize] = Arc { head: head as u32, link: link as u32, length };
                next[tail] += 1;
            }
        }
        Self { first_arc, arcs, is_closed: Vec::new() }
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
        self.first_arc.len().saturating_sub(1)
    }

    /// The ends and the length of each of `link_count` links, by number. Those that the graph lacks have zeros.
    #[doc(hidden)]
    pub fn ends_and_lengths(&self, link_count: usize) -> (Vec<(usize, usize)>, Vec<f64>) {
        let mut ends = vec![(0, 0); link_count];
        let mut lengths = vec![0.0; link_count];
        for stop in 0..self.stop_count() {
            for arc in self.arcs(stop) {
                ends[arc.link()] = (stop, arc.head());
                lengths[arc.link()] = arc.length();
            }
        }
        (ends, lengths)
    }

    /// The arcs that leave `stop`.
    #[inline]
    pub fn arcs(&self, stop: usize) -> &[Arc] {
        &self.arcs[self.first_arc[stop] as usize..self.first_arc[stop + 1] as usize]
    }
}
