//! Fuzzes the checker. The input edits the words of a sound certificate, whose design then witnesses against a false bound.

#![no_main]

use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;
use gorg_check::Certificate;
use libfuzzer_sys::fuzz_target;

const SOUND: &str = include_str!("../../check/example.txt");
const PHRASES: [&str; 6] =
    ["leaf", "split 1 1 0", "split 2 0 0 1", "infeasible", "bound 1 1 multipliers 0 tolls 0 0 0 levels 0 0 0", ""];

fuzz_target!(|input: &[u8]| {
    let (head, rest) = SOUND.split_at(SOUND.find("unit").unwrap());
    let mut words: Vec<String> = rest.split_whitespace().map(str::to_owned).collect();
    for &[place, kind, value] in input.as_chunks::<3>().0 {
        let place = usize::from(place) % words.len();
        let word = match kind / 2 % 4 {
            0 => PHRASES[usize::from(value) % PHRASES.len()].to_owned(),
            1 => (i128::from(kind as i8) << (value % 128)).to_string(),
            _ => (value as i8).to_string(),
        };
        if kind % 2 == 0 { words[place] = word } else { words.insert(place, word) }
    }
    let mut encoder = GzEncoder::new(Vec::new(), Compression::none());
    write!(encoder, "{head}{}", words.join(" ")).unwrap();
    let file = encoder.finish().unwrap();
    if let Ok(claim) = Certificate::open(&file[..]).and_then(|certificate| certificate.verify(&|| false)) {
        assert!(claim.design.is_none() || claim.lower_bound.is_some_and(|bound| bound <= claim.value));
    }
});
