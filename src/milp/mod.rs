//! The paper's flow models on HiGHS's MIP solver.

use crate::{Error, Instance, Options, Result, Solution};

pub(crate) fn solve(_instance: &Instance, _budget: f64, _options: &Options) -> Result<Solution> {
    Err(Error::invalid("this build has no MILP models"))
}
