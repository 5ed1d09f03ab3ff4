//! A cut family as one worker runs it.

use std::time::Instant;

use gorg_cuts::{Cut, Family, Separator};

use crate::engine::shared::{ActiveNode, Search, Shown};
use crate::model::{Error, Result, Work};

/// A first-order method meets a scaled row on x only to about this, so a smaller violation may be of a row that it has.
pub(super) const FIRST_ORDER_VIOLATION: f64 = 0.025;

pub(super) struct ActiveFamily {
    pub family: Family,
    separator: Box<dyn Separator + Send>,
    /// Whoever selects from its cuts counts those.
    pub statistics: Work,
}

impl ActiveFamily {
    pub fn all(search: &Search<'_>) -> Vec<Self> {
        let activate = |family: Family| Self {
            separator: family.separator(),
            statistics: Work { name: family.name().to_owned(), ..Work::default() },
            family,
        };
        search.settings.techniques.families_for(search.problem).into_iter().map(activate).collect()
    }

    pub fn is_due(&self, node: &ActiveNode<'_>, is_integral: bool) -> bool {
        self.family.schedule().is_due(node.decisions.len()) || (is_integral && self.family.defines_problem())
    }

    /// Its cuts at the point that is `shown`, each checked for its form and by the audit.
    pub fn separate(&mut self, node: &ActiveNode<'_>, shown: Shown<'_>) -> Result<Vec<Cut>> {
        let (search, problem, name, start) = (node.search, node.search.problem, self.family.name(), Instant::now());
        let mut cuts = Vec::new();
        let failed = |message: String| Error::Failed(format!("the cut family '{name}' failed: {message}"));
        node.show(shown, |point| self.separator.try_separate(point, &mut cuts)).map_err(failed)?;
        for cut in &cuts {
            if let Some(reason) = cut.malformation(problem, self.family.uses_trees()) {
                return Err(Error::Failed(format!("the cut family '{name}' returned {reason}")));
            }
            if let Some(audit) = &search.audit {
                audit.check_cut(&node.decisions, node.domain(), cut, name)?;
            }
        }
        self.statistics.calls += 1;
        self.statistics.seconds += start.elapsed().as_secs_f64();
        Ok(cuts)
    }
}
