//! Reads the attributes of a shapefile, which are a dBase table.
//!
//! The crate `dbase` reads long numbers in single precision, refuses empty dates, and does not say which rows are deleted.

use std::borrow::Cow;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8};

use crate::io::files;
use crate::io::read::collector::Collector;
use crate::io::read::folder::sidecar;
use crate::model::geography::Attribute;
use crate::model::{Error, Result};

/// That of the header's first part, and of each column's description.
const BLOCK_BYTES: usize = 32;

/// Each code page with the numbers by which the header names it.
const CODE_PAGES: [(u16, &[u8]); 22] = [
    (437, &[1, 9, 11, 13, 15, 17, 21, 24, 25, 27]),
    (737, &[106]),
    (850, &[2, 10, 14, 16, 18, 20, 22, 26, 29, 37, 55]),
    (852, &[31, 34, 35, 64, 100, 135]),
    (857, &[107, 136]),
    (860, &[36]),
    (861, &[103]),
    (863, &[28, 108]),
    (865, &[8, 23, 102]),
    (866, &[38, 101]),
    (874, &[80, 124]),
    (932, &[19, 123]),
    (936, &[77, 122]),
    (949, &[78, 121]),
    (950, &[79, 120]),
    (1250, &[200]),
    (1251, &[201]),
    (1252, &[3, 87, 88, 89]),
    (1253, &[203]),
    (1254, &[202]),
    (1257, &[204]),
    (10000, &[4]),
];

pub(super) struct Records {
    pub columns: Vec<String>,
    /// `None` for one that is deleted.
    pub rows: Vec<Option<Vec<Attribute>>>,
}

struct Field<'a> {
    name: &'a [u8],
    kind: u8,
    width: usize,
    has_decimals: bool,
}

pub(super) fn read(collector: &mut Collector, path: &Path) -> Result<Records> {
    let bytes = files::read(path)?;
    let damaged = || Error::in_file(path, "the shapefile is damaged or cut short; copy or save it again");
    let first = bytes.first_chunk::<BLOCK_BYTES>().ok_or_else(damaged)?;
    let count = u32::from_le_bytes([first[4], first[5], first[6], first[7]]) as usize;
    let [start, width] = [8, 10].map(|at| usize::from(u16::from_le_bytes([first[at], first[at + 1]])));
    let descriptions = bytes.get(BLOCK_BYTES..start).ok_or_else(damaged)?.chunks_exact(BLOCK_BYTES);
    let fields: Vec<Field<'_>> = (descriptions.take_while(|block| block[0] != b'\r'))
        .map(|block| Field {
            name: block[..11].split(|&byte| byte == 0).next().unwrap_or_default(),
            kind: block[11],
            width: block[16].into(),
            has_decimals: block[17] > 0,
        })
        .collect();
    let body = bytes.get(start..start.saturating_add(count.saturating_mul(width))).ok_or_else(damaged)?;
    if fields.iter().map(|field| field.width).sum::<usize>() >= width || fields.iter().any(|field| field.width == 0) {
        return Err(damaged());
    }
    let decoder = Decoder::choose(collector, path, first[29], body);
    // A row begins with a star if it is deleted.
    let row = |record: &[u8]| {
        let mut rest = record.split_first().filter(|(mark, _)| **mark != b'*')?.1;
        fields.iter().map(|field| Some(field.value(rest.split_off(..field.width)?, decoder))).collect()
    };
    let columns = fields.iter().map(|field| decoder.text(field.name).trim().to_owned()).collect();
    Ok(Records { columns, rows: body.chunks_exact(width).map(row).collect() })
}

impl Field<'_> {
    fn value(&self, bytes: &[u8], decoder: Decoder) -> Attribute {
        match (self.kind, bytes) {
            // FoxPro's binary numbers.
            (b'I', &[a, b, c, d]) => return Attribute::Integer(i32::from_le_bytes([a, b, c, d]).into()),
            (b'B', _) if let Ok(bytes) = bytes.try_into() => return Attribute::real(f64::from_le_bytes(bytes)),
            (b'Y', _) if let Ok(bytes) = bytes.try_into() => {
                return Attribute::real(i64::from_le_bytes(bytes) as f64 / 1e4);
            }
            _ => {}
        }
        let text = decoder.text(bytes.split(|&byte| byte == 0).next().unwrap_or_default().trim_ascii());
        match (self.kind, &*text) {
            (_, "") => Attribute::Missing,
            (b'C', text) => Attribute::text(text),
            (b'N' | b'F', stars) if stars.starts_with('*') => Attribute::Missing,
            (b'N' | b'F', text)
                if !self.has_decimals
                    && let Ok(whole) = text.parse() =>
            {
                Attribute::Integer(whole)
            }
            (b'N' | b'F', text) => text.parse().map_or_else(|_| Attribute::text(text), Attribute::real),
            (b'L', "T" | "t" | "Y" | "y") => Attribute::Flag(true),
            (b'L', "F" | "f" | "N" | "n") => Attribute::Flag(false),
            (b'D', date) if let Ok(date @ 1..) = date.parse::<u32>() => {
                Attribute::text(&format!("{:04}-{:02}-{:02}", date / 10_000, date / 100 % 100, date % 100))
            }
            _ => Attribute::Missing,
        }
    }
}

#[derive(Clone, Copy)]
enum Decoder {
    Standard(&'static Encoding),
    /// encoding_rs lacks most code pages of DOS.
    Dos(u16),
}

impl Decoder {
    /// That of the options, or of the `.cpg`, or UTF-8 if the `rows` are valid as that, or the one of the header's `number`.
    fn choose(collector: &mut Collector, path: &Path, number: u8, rows: &[u8]) -> Self {
        let label = sidecar(path, "cpg").and_then(|file| files::read(&file).ok()).unwrap_or_default();
        let of_header = || Self::of_code_page(CODE_PAGES.iter().find(|(_, numbers)| numbers.contains(&number))?.0);
        (collector.options.encoding.map(|page| Self::Standard(page.0)))
            .or_else(|| Self::of_label(String::from_utf8_lossy(&label).trim_start_matches('\u{feff}').trim()))
            .or_else(|| std::str::from_utf8(rows).is_ok().then_some(Self::Standard(UTF_8)))
            .or_else(of_header)
            .unwrap_or_else(|| Self::Standard(collector.guess_code_page(path, rows).0))
    }

    /// Such as `UTF-8`, `932`, `ANSI 1251`, `CP850` or `88591`.
    fn of_label(label: &str) -> Option<Self> {
        let number = label.trim_start_matches(|letter: char| !letter.is_ascii_digit());
        let iso = number.strip_prefix("8859").map(|part| format!("iso-8859-{}", part.trim_start_matches(['-', '_'])));
        let named = Encoding::for_label_no_replacement(iso.as_deref().unwrap_or(label).as_bytes());
        named.map(Self::Standard).or_else(|| Self::of_code_page(number.parse().ok()?))
    }

    fn of_code_page(page: u16) -> Option<Self> {
        let dos = || oem_cp::code_table::DECODING_TABLE_CP_MAP.contains_key(&page).then_some(Self::Dos(page));
        codepage::to_encoding_no_replacement(page).map(Self::Standard).or_else(dos)
    }

    fn text(self, bytes: &[u8]) -> Cow<'_, str> {
        match self {
            Self::Standard(encoding) => encoding.decode_without_bom_handling(bytes).0,
            Self::Dos(page) => oem_cp::code_table::DECODING_TABLE_CP_MAP[&page].decode_string_lossy(bytes).into(),
        }
    }
}
