//! The *support* of a batch: the arcs that its pairs use or nearly would, with all its variables.

use std::ops::Range;

use super::lanes::{LANES, Lanes};

/// A tile then fits the second-level cache.
pub(super) const BATCHES_PER_TILE: usize = 16;

/// An arc of a support, with its ends by their places there.
#[derive(Clone, Copy, Debug)]
pub(super) struct LocalArc {
    pub arc: u32,
    pub tail: u16,
    pub head: u16,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Flow {
    pub y: Lanes,
    /// The duals of y ≤ w, for the trees of the source and of the target.
    pub tolls: [Lanes; 2],
}

#[derive(Clone, Copy, Debug)]
pub(super) struct LocalStop {
    pub stop: u32,
    /// The reciprocal of its number of arcs.
    pub share: f32,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Header {
    /// The share of each pair that takes its fallback.
    pub unserved: Lanes,
    /// The place of each lane's target; the source's for a lane without a pair.
    pub targets: [u16; LANES],
    pub arcs: Range<usize>,
    pub stops: Range<usize>,
}

/// The supports of some batches, one after the other, so that a step reads memory in order.
#[derive(Clone, Debug, Default)]
pub(super) struct Tile {
    pub headers: Vec<Header>,
    pub arcs: Vec<LocalArc>,
    pub flows: Vec<Flow>,
    /// In each support the source is first, and the others are about in the order in which routes reach them.
    pub stops: Vec<LocalStop>,
    pub potentials: Vec<Lanes>,
}

#[derive(Clone, Copy)]
pub(super) struct Support<'a> {
    pub header: &'a Header,
    pub arcs: &'a [LocalArc],
    pub flows: &'a [Flow],
    pub stops: &'a [LocalStop],
    pub potentials: &'a [Lanes],
}

impl Tile {
    #[inline(always)]
    pub fn support(&self, index: usize) -> Support<'_> {
        let header = &self.headers[index];
        Support {
            header,
            arcs: &self.arcs[header.arcs.clone()],
            flows: &self.flows[header.arcs.clone()],
            stops: &self.stops[header.stops.clone()],
            potentials: &self.potentials[header.stops.clone()],
        }
    }

    pub fn clear(&mut self) {
        self.headers.clear();
        self.arcs.clear();
        self.flows.clear();
        self.stops.clear();
        self.potentials.clear();
    }

    pub fn bytes(&self) -> usize {
        let of_arcs = size_of_val(&self.arcs[..]) + size_of_val(&self.flows[..]);
        size_of_val(&self.headers[..]) + of_arcs + size_of_val(&self.stops[..]) + size_of_val(&self.potentials[..])
    }
}
