//! A choice of links.

use bitvec::vec::BitVec;

use serde::{Deserialize, Serialize};

use crate::model::limits::MAX_LINKS;
use crate::model::{Error, Instance, Result};

/// A set of links of one instance, by index. It always holds the existing links.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(into = "StoredDesign", try_from = "StoredDesign")]
pub struct Design(BitVec);

impl Design {
    /// The design of `links` and the existing links.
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

    /// [`Design::with_links`], but an index that is not that of a link is an error.
    pub fn try_with_links(instance: &Instance, links: impl IntoIterator<Item = usize>) -> Result<Self> {
        Self::with_links(instance, []).plus(links)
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

    /// The design of the links whose flag is set, and the existing links.
    pub(crate) fn from_flags(instance: &Instance, flags: &[bool]) -> Self {
        Self::with_links(instance, (0..instance.links.len()).filter(|&link| flags[link]))
    }

    /// One flag per link and per [way back](Instance::links_with_back_length), which is how the engine holds a design.
    pub(crate) fn to_flags(&self, instance: &Instance) -> Vec<bool> {
        self.0.iter().by_vals().chain(instance.links_with_back_length().map(|link| self.contains(link))).collect()
    }

    /// Those of its links that `is_kept` admits. This may lack existing links, and so is only for routing.
    pub(crate) fn only(&self, is_kept: impl Fn(usize) -> bool) -> Self {
        Self(self.0.iter().enumerate().map(|(link, bit)| *bit && is_kept(link)).collect())
    }

    fn plus(mut self, links: impl IntoIterator<Item = usize>) -> Result<Self> {
        let count = self.0.len();
        for link in links {
            if link >= count {
                return Err(Error::invalid(format!("there is no link {link}; the {count} links are numbered from 0")));
            }
            self.0.set(link, true);
        }
        Ok(self)
    }

    /// Whether the design was made for an instance with as many links as this one.
    pub(crate) fn fits(&self, instance: &Instance) -> bool {
        self.0.len() == instance.links.len()
    }

    pub(crate) fn check_has_whole_projects(&self, instance: &Instance) -> Result<()> {
        let Some(link) = instance.missing_part_of_project(self).map(|link| &instance.links[link]) else {
            return Ok(());
        };
        Err(Error::invalid(format!(
            "the design has only part of the project '{}'; add its link from {} to {}, or leave the project out",
            link.project.as_deref().unwrap_or_default(),
            instance.stops[link.from].id,
            instance.stops[link.to].id
        )))
    }

    pub(crate) fn check_fits(&self, instance: &Instance) -> Result<()> {
        if self.fits(instance) {
            Ok(())
        } else {
            Err(Error::invalid("the design was made for another instance; give one of this instance"))
        }
    }
}

/// A design as serde stores it.
#[derive(Serialize, Deserialize)]
struct StoredDesign {
    link_count: usize,
    links: Vec<usize>,
}

impl From<Design> for StoredDesign {
    fn from(design: Design) -> Self {
        Self { link_count: design.0.len(), links: design.links().collect() }
    }
}

impl TryFrom<StoredDesign> for Design {
    type Error = Error;

    fn try_from(StoredDesign { link_count, links }: StoredDesign) -> Result<Self> {
        if link_count > MAX_LINKS {
            return Err(Error::invalid(format!("the design is for {link_count} links; the limit is {MAX_LINKS}")));
        }
        Self(BitVec::repeat(false, link_count)).plus(links)
    }
}
