//! Recognises orb-webs from their structure.

use super::Instance;

/// The rings and spokes of an orb-web.
#[derive(Clone, Debug)]
pub(crate) struct OrbWeb {
    pub centre: usize,
    /// `stops[ring][spoke]`, from the innermost ring outwards and in order around it.
    pub stops: Vec<Vec<usize>>,
    /// `spoke_links[ring][spoke]` leads inwards from `stops[ring][spoke]`.
    pub spoke_links: Vec<Vec<usize>>,
    /// `ring_links[ring][spoke]` joins `stops[ring][spoke]` to the next stop of its ring.
    pub ring_links: Vec<Vec<usize>>,
}

impl OrbWeb {
    pub fn recognise(_instance: &Instance) -> Option<Self> {
        None
    }

    /// The building cost of all spokes.
    pub fn star_cost(&self, instance: &Instance) -> f64 {
        self.spoke_links.iter().flatten().map(|&link| instance.links[link].price()).sum()
    }
}
