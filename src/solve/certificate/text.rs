//! Writes the words and numbers of a certificate.

use std::io::{self, Write};

use flate2::Compression;
use flate2::write::GzEncoder;
use gorg_check::Problem;

/// From 0 to 9. A step is compressed whether or not the proof will need it, so this must be quick.
const COMPRESSION: u32 = 3;

#[derive(Default)]
pub(super) struct Text(pub Vec<u8>);

impl Text {
    /// The first lines, up to the end of the problem.
    pub fn head(question: &str, problem: &Problem) -> Self {
        let mut text = Self::default();
        text.word("gorg-certificate").line([gorg_check::FORMAT]);
        text.word("question").word(question).line([]);
        text.word("unit").line([problem.unit.0, problem.unit.1]);
        text.word("directed").line([problem.is_directed.into()]);
        text.word("stops").number(problem.is_closed.len()).line(problem.is_closed.iter().map(|&flag| flag.into()));
        text.word("decisions").number(problem.charges.len()).line(problem.charges.iter().copied());
        text.word("links").line([problem.links.len() as i128]);
        for link in &problem.links {
            let decision = link.decision.map_or(-1, |decision| decision as i128);
            text.number(link.stops[0]).number(link.stops[1]).line([link.length, link.is_one_way.into(), decision]);
        }
        text.word("pairs").line([problem.pairs.len() as i128]);
        for pair in &problem.pairs {
            text.number(pair.stops[0]).number(pair.stops[1]).line([pair.demand, pair.fallback.unwrap_or(-1)]);
        }
        text.word("rows").line([problem.rows.len() as i128]);
        for row in &problem.rows {
            let terms = row.terms.iter().flat_map(|&(decision, a)| [decision as i128, a]);
            text.number(row.terms.len()).line(terms.chain([row.limit]));
        }
        text
    }

    pub fn word(&mut self, word: &str) -> &mut Self {
        self.0.extend(word.bytes());
        self.0.push(b' ');
        self
    }

    pub fn number(&mut self, number: impl itoa::Integer) -> &mut Self {
        self.word(itoa::Buffer::new().format(number))
    }

    /// Ends the line with these `numbers`.
    pub fn line(&mut self, numbers: impl IntoIterator<Item = i128>) {
        for number in numbers {
            // That is quicker to print.
            match i64::try_from(number) {
                Ok(small) => self.number(small),
                Err(_) => self.number(number),
            };
        }
        self.0.pop();
        self.0.push(b'\n');
    }

    /// A line with a sparse list, whose `entries` come in rising order of their indices.
    pub fn sparse_list<const N: usize>(&mut self, entries: impl ExactSizeIterator<Item = (usize, [i128; N])>) {
        let mut next = 0;
        self.number(entries.len()).line(entries.flat_map(|(index, numbers)| {
            let skipped = index - std::mem::replace(&mut next, index + 1);
            [skipped as i128].into_iter().chain(numbers)
        }));
    }

    /// Writes it as one member of a gzip file, which may have many.
    pub fn compress_into(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut encoder = GzEncoder::new(out, Compression::new(COMPRESSION));
        encoder.write_all(&self.0)?;
        encoder.finish().map(drop)
    }
}
