//! A choice of links.

use bitvec::vec::BitVec;

use super::Instance;

/// A set of links of one instance, by index. It always holds the built links.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Design(BitVec);

impl Design {
    /// The design of `links` and the built links.
    ///
    /// # Panics
    /// If an index is not that of a link of `instance`.
    pub fn with_links(instance: &Instance, links: impl IntoIterator<Item = usize>) -> Self {
        let mut chosen: BitVec = instance.links.iter().map(|link| link.built).collect();
        for link in links {
            chosen.set(link, true);
        }
        Self(chosen)
    }

    /// The design of all links.
    pub fn complete(instance: &Instance) -> Self {
        Self(BitVec::repeat(true, instance.links.len()))
    }

    /// Whether the design has `link`.
    pub fn contains(&self, link: usize) -> bool {
        self.0.get(link).is_some_and(|bit| *bit)
    }

    /// The design's links in rising order.
    pub fn links(&self) -> impl Iterator<Item = usize> + Clone + '_ {
        self.0.iter_ones()
    }

    /// Whether the design was made for an instance with as many links as this one.
    pub(crate) fn fits(&self, instance: &Instance) -> bool {
        self.0.len() == instance.links.len()
    }
}
