//! Splits the text of a certificate into words and whole numbers.

use std::io::{BufRead, Bytes};
use std::ops::RangeBounds;

/// The error says why the certificate proves nothing.
pub type Result<T> = std::result::Result<T, String>;

/// Says whether to give up.
pub type Stop<'a> = &'a dyn Fn() -> bool;

/// The most entries of any list. With the limit on tables, this bounds the memory.
pub(crate) const MAX_COUNT: usize = 1 << 23;
/// The most numbers in a table.
pub(crate) const MAX_CELLS: usize = 1 << 26;

/// A text that is read word by word.
pub struct Words<R> {
    bytes: Bytes<R>,
    word: Vec<u8>,
    /// The line of the last word, and of the next byte.
    lines: (u64, u64),
}

impl<R: BufRead> Words<R> {
    /// At the start of `text`.
    pub fn new(text: R) -> Self {
        Self { bytes: text.bytes(), word: Vec::new(), lines: (1, 1) }
    }

    /// The next word, which is empty at the end of the text.
    pub(crate) fn word(&mut self) -> Result<&str> {
        self.read_until(|byte| byte.is_ascii_whitespace())
    }

    pub(crate) fn rest_of_line(&mut self) -> Result<String> {
        self.read_until(|byte| byte == b'\n').map(str::to_owned)
    }

    fn read_until(&mut self, is_gap: impl Fn(u8) -> bool) -> Result<&str> {
        self.word.clear();
        for byte in &mut self.bytes {
            let byte = byte.map_err(|error| error.to_string())?;
            self.lines = (self.lines.1, self.lines.1 + u64::from(byte == b'\n'));
            match is_gap(byte) {
                true if self.word.is_empty() => {}
                true => break,
                false if self.word.len() == MAX_COUNT => return Err("a word is too long".to_owned()),
                false => self.word.push(byte),
            }
        }
        std::str::from_utf8(&self.word).map_err(|_| "the text is not UTF-8".to_owned())
    }

    pub(crate) fn expect(&mut self, wanted: &str) -> Result<()> {
        let word = self.word()?;
        if word == wanted { Ok(()) } else { Err(misplaced(word, &format!("'{wanted}'"))) }
    }

    pub(crate) fn number(&mut self, range: impl RangeBounds<i128>) -> Result<i128> {
        let word = self.word()?;
        let number = word.parse().map_err(|_| misplaced(word, "a whole number"))?;
        if range.contains(&number) { Ok(number) } else { Err(format!("the number {number} is out of range")) }
    }

    /// A number from 0 up to `end`, which is left out.
    pub(crate) fn index(&mut self, end: usize) -> Result<usize> {
        self.number(0..end as i128).map(|number| number as usize)
    }

    /// The same, or `None` for −1.
    pub(crate) fn optional_index(&mut self, end: usize) -> Result<Option<usize>> {
        self.number(-1..end as i128).map(|number| usize::try_from(number).ok())
    }

    /// A count, and so many entries.
    pub(crate) fn list<T>(&mut self, mut entry: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        (0..self.index(MAX_COUNT)?).map(|_| entry(self)).collect()
    }

    /// A list whose entries begin with rising indices below `end`, each given as how many were skipped before it.
    pub(crate) fn sparse_list(
        &mut self,
        end: usize,
        mut entry: impl FnMut(&mut Self, usize) -> Result<()>,
    ) -> Result<()> {
        let mut next = 0;
        for _ in 0..self.index(end + 1)? {
            next += self.index(end - next)? + 1;
            entry(self, next - 1)?;
        }
        Ok(())
    }

    pub(crate) fn locate(&self, error: &str) -> String {
        format!("line {}: {error}", self.lines.0)
    }
}

pub(crate) fn misplaced(word: &str, wanted: &str) -> String {
    match word {
        "" => format!("the text ends where {wanted} should follow"),
        _ => format!("{:?} stands where {wanted} should", word.chars().take(40).collect::<String>()),
    }
}

/// Adds `a` times `b` to `sum`, unless that overflows.
pub(crate) fn add_product(sum: &mut i128, a: i128, b: i128) -> Result<()> {
    *sum = a.checked_mul(b).and_then(|product| sum.checked_add(product)).ok_or("a sum is too large")?;
    Ok(())
}

pub(crate) fn poll(stop: Stop) -> Result<()> {
    if stop() { Err("the check was stopped".to_owned()) } else { Ok(()) }
}
