//! What a linear rule means on an instance.
//!
//! Link ids are often numbers, so a number without quotes may be either. It is a constant if it has a side to itself, and
//! within a sum only if no name is a number. Between two single numbers, the first is a name, and so is the second unless
//! it is 0 or 1.

use gorg_cuts::engine::Row;
use serde::{Deserialize, Serialize};

use super::names::Names;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) enum Sense {
    AtMost,
    Equal,
    AtLeast,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Term {
    pub factor: f64,
    pub word: String,
    /// The word's value, if it is a number that has neither quotes nor a factor.
    pub number: Option<f64>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Linear {
    pub text: String,
    pub sides: [Vec<Term>; 2],
    pub sense: Sense,
}

impl Linear {
    pub fn words(&self) -> impl Iterator<Item = &str> {
        self.sides.iter().flatten().map(|term| term.word.as_str())
    }

    pub fn rows(&self, names: &Names<'_>) -> Result<Vec<Row>, String> {
        let (mut terms, mut limit, mut doubtful) = (Vec::new(), 0.0, None);
        let mut named: Vec<(usize, &str)> = Vec::new();
        for (side, sign) in [(0, 1.0), (1, -1.0)] {
            for term in &self.sides[side] {
                match term.number.filter(|&number| self.is_constant(side, term, number, names)) {
                    Some(number) => {
                        limit -= sign * term.factor * number;
                        doubtful = doubtful.or(Some(&term.word).filter(|word| names.has(word)));
                    }
                    None => {
                        let link = names.link(&term.word)?;
                        // A sum over both would count the one link twice, and so could ban it without a word.
                        if let Some((_, twin)) = named.iter().find(|&&(other, name)| other == link && name != term.word)
                        {
                            return Err(format!("'{twin}' and '{}' stand for the same link; name only one", term.word));
                        }
                        named.push((link, &term.word));
                        terms.push((link, sign * term.factor));
                    }
                }
            }
        }
        let negated = terms.iter().map(|&(link, a)| (link, -a)).collect();
        let rows = match self.sense {
            Sense::AtMost => vec![Row::at_most(terms, limit)],
            Sense::AtLeast => vec![Row::at_most(negated, -limit)],
            Sense::Equal => vec![Row::at_most(terms, limit), Row::at_most(negated, -limit)],
        };
        let always_holds = |row: &Row| row.terms.iter().map(|term| term.1.max(0.0)).sum::<f64>() <= row.limit;
        match doubtful {
            Some(word) if rows.iter().all(always_holds) => Err(format!(
                "it always holds if {word} is a number; write \"{word}\" in quotes for the link of that id, or {word}.0 for the number"
            )),
            _ => Ok(rows.iter().map(|row| row.mapped(Some)).collect()),
        }
    }

    fn is_constant(&self, side: usize, term: &Term, number: f64, names: &Names<'_>) -> bool {
        let is_single_number = |side: usize| matches!(&self.sides[side][..], [only] if only.number.is_some());
        match (is_single_number(side), is_single_number(1 - side)) {
            (true, true) => side == 1 && (number == 0.0 || number == 1.0 || !names.has(&term.word)),
            (true, false) => true,
            (false, _) => !names.has_numbers() || (term.word.contains('.') && !names.has(&term.word)),
        }
    }
}
