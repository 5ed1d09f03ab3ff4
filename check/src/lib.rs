//! Verifies a certificate of the gorg solver: the value of a design, and that no design is below a bound.
//!
//! It uses whole numbers only, and none of the solver's code. `docs/certificates.md` specifies the format. Read the files
//! in this order: `problem`, `routes`, `node`, `bound` and `proof`. `words` only splits the text.

mod bound;
mod node;
mod problem;
mod proof;
mod routes;
mod words;

use std::io::{BufReader, Read};

use flate2::read::MultiGzDecoder;

pub use crate::bound::Bound;
pub use crate::node::Node;
pub use crate::problem::{Link, Pair, Problem, Row};
pub use crate::proof::Claim;
pub use crate::routes::Network;
pub use crate::words::{Result, Stop, Words};

/// The version of the format.
pub const FORMAT: i128 = 1;

/// A certificate whose problem has been read, and whose proof has not.
pub struct Certificate<R> {
    /// What the problem was made from, in the solver's words. No check rests on it.
    pub question: String,
    /// What the proof is about.
    pub problem: Problem,
    words: Words<BufReader<MultiGzDecoder<R>>>,
}

impl<R: Read> Certificate<R> {
    /// Reads the compressed `file` up to the end of its problem.
    pub fn open(file: R) -> Result<Self> {
        let mut words = Words::new(BufReader::new(MultiGzDecoder::new(file)));
        let mut read = || {
            words.expect("gorg-certificate").map_err(|error| format!("this is no certificate: {error}"))?;
            match words.number(..)? {
                FORMAT => words.expect("question")?,
                other => return Err(format!("the format is {other}, not {FORMAT}; take a newer checker")),
            }
            Ok((words.rest_of_line()?, Problem::read(&mut words)?))
        };
        let (question, problem) = read().map_err(|error| words.locate(&error))?;
        Ok(Self { question, problem, words })
    }

    /// Checks the rest of the file, and returns what it proves. Gives up once `stop` says so.
    pub fn verify(mut self, stop: Stop) -> Result<Claim> {
        let network = Network::new(self.problem)?;
        proof::check(&network, &mut self.words, stop).map_err(|error| self.words.locate(&error))
    }
}
