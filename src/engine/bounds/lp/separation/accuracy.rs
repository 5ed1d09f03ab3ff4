//! How exactly LPs and flows are solved. While a round gains much, a rough answer serves as well and comes sooner.
//!
//! No bound rests on this: a rough flow gives a valid cut that is less violated, and rough duals a lower bound.

use gorg_cuts::engine::FlowEffort;
use tracing::debug;

use crate::engine::bounds::lp::relaxation::Relaxation;
use crate::engine::shared::Search;
use crate::model::Technique;

/// The LP's error may be this share of what a round is expected to gain.
const LP_ERROR: f64 = 0.2;
/// This share of the gap is negligible, be it lost by the LP or by rounded lengths.
const NEGLIGIBLE: f64 = 0.005;
/// A flow that is off by δ prices a pair's detour wrongly by a few times δ. So δ is this multiple of the share that
/// the expected gain has in all detours.
const AUGMENTATION_PER_GAIN: f64 = 0.3;
/// Eight paths per flow. With four, the bound stalls early.
const MAX_AUGMENTATION: f64 = 0.12;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Accuracy {
    /// What the next round may add to the bound; infinite where nothing is known but the gap.
    pub expected_gain: f64,
}

impl Accuracy {
    /// The error that the first-order method may leave, if the last solve left `gap` to the cutoff.
    pub fn max_lp_error(self, gap: f64) -> f64 {
        (LP_ERROR * self.expected_gain).max(NEGLIGIBLE * gap)
    }

    /// For separating the point of `lp`. An integral one may be a design, and only exact cuts can prove its value.
    pub fn flow_effort(self, search: &Search<'_>, lp: &Relaxation<'_>, gap: f64) -> FlowEffort<'static> {
        let settings = search.settings;
        let exact = FlowEffort {
            uses_corridors: search.strategy.corridors,
            prices_each_link: settings.certifier.is_some(),
            ..FlowEffort::FULL
        };
        if exact.uses_corridors {
            debug!(technique = %Technique::Corridors, "flows are confined to corridors");
        }
        let all_detours = lp.bound() + gap - lp.constant();
        if lp.is_integral() || !settings.uses(Technique::InexactFlows) || gap <= 0.0 || all_detours <= 0.0 {
            return exact;
        }
        let share = self.expected_gain.min(gap) / all_detours;
        // Where few stops have demand, each path is dear, and a further round of rough flows gains more than fine ones.
        let share = share * search.problem.stops_per_terminal().sqrt();
        let min_augmentation = (AUGMENTATION_PER_GAIN * share).min(MAX_AUGMENTATION).max(exact.min_augmentation);
        debug!(technique = %Technique::InexactFlows, min_augmentation, "flows are rounded");
        FlowEffort {
            length_error: NEGLIGIBLE * gap / (lp.bound() + gap),
            min_augmentation,
            // A batch whose flows miss no more than this is not solved again in a wider corridor.
            max_unsent: MAX_AUGMENTATION + min_augmentation / 2.0,
            max_corridor_stops: if exact.uses_corridors { search.strategy.corridor_stops } else { usize::MAX },
            ..exact
        }
    }
}
