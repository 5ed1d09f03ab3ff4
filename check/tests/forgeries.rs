//! The manual's example, with each kind of entry changed in turn.

use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;
use gorg_check::{Certificate, Claim, Result};

const EXAMPLE: &str = include_str!("../example.txt");
const PLAIN_BOUND: &str = "bound 1 1 multipliers 0 tolls 0 0 0 levels 0 0 0";

fn compressed(text: &str) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(text.as_bytes()).unwrap();
    encoder.finish().unwrap()
}

fn verify(file: &[u8]) -> Result<Claim> {
    Certificate::open(file)?.verify(&|| false)
}

fn with_proof(claim: &str, proof: &str) -> Result<Claim> {
    verify(&compressed(&format!("{}{claim} {proof}", EXAMPLE.split_once("at-least").unwrap().0)))
}

#[test]
fn the_example_is_the_manuals_and_proves_its_optimum() {
    assert!(include_str!("../../docs/certificates.md").contains(EXAMPLE));
    let claim = verify(&compressed(EXAMPLE)).unwrap();
    assert_eq!((claim.design, claim.value, claim.lower_bound), (Some(vec![true, false, true]), 43, Some(43)));
}

#[test]
fn each_kind_of_entry_is_checked() {
    const OPEN_LEAF: &str = "line 29: the bounds above this leaf do not rule out";
    let huge = i128::MAX.to_string();
    for (old, new, reason) in [
        ("gorg-certificate 1", "gorg-certificate 2", "the format is 2"),
        ("gorg-certificate", "from,to", "this is no certificate"),
        ("stops 3   0 0 0", "stops 3   1 0 0", "no route for the stops [1, 2]"),
        ("stops 3", "stops 99999999999", "out of range"),
        ("decisions 3   0 0 0", "decisions 3   0 -1 0", "out of range"),
        ("0 1 2 0 0", "0 3 2 0 0", "line 8: the number 3 is out of range"),
        ("0 1 2 0 0", "0 1 -2 0 0", "out of range"),
        ("0 1 2 0 0", "0 1 2 1 0", "out of range"),
        ("1 2 2 0 1", "1 2 2 0 -1", OPEN_LEAF),
        ("0 2 10 -1", "0 2 9 -1", OPEN_LEAF),
        ("0 2 10 -1", "0 2 10 3", OPEN_LEAF),
        ("2 3   5", "2 3   7", OPEN_LEAF),
        ("2 3   5", "2 3   4", "the design breaks the row 0"),
        ("design 1 0 1", "design 1 0 0", "no route"),
        ("at-least 43", "at-least 44", OPEN_LEAF),
        ("at-least 43", "infeasible", OPEN_LEAF),
        ("bound 2 1", "bound 0 1", OPEN_LEAF),
        ("bound 2 1", "bound -2 1", "out of range"),
        ("bound 2 1", "bound 2 -1", "out of range"),
        ("bound 2 1", &format!("bound {huge} 1"), "too large"),
        ("bound 2 1", &format!("bound 2 {huge}"), "too large"),
        ("multipliers 1   0 3", "multipliers 1   0 -3", "out of range"),
        ("multipliers 1   0 3", "multipliers 1   1 3", "out of range"),
        ("multipliers 1   0 3", &format!("multipliers 1   0 {huge}"), "too large"),
        ("1   4 9 0", "1   4 9 -9", "out of range"),
        ("1   4 9 0", "1   6 9 0", "out of range"),
        ("1   4 9 0", "1   4 9.5 0", "\"9.5\" stands where a whole number should"),
        ("levels\n0", "levels\n1 0 1", "the tree 0 need not enter it"),
        ("levels\n0", &format!("levels\n1 1 {huge}"), "too large"),
        ("leaf", "", "the text ends"),
        ("leaf", "leaf leaf", "where the end should"),
    ] {
        assert!(EXAMPLE.contains(old), "{old}");
        let error = verify(&compressed(&EXAMPLE.replacen(old, new, 1))).expect_err(new);
        assert!(error.contains(reason), "{new}: {error}");
    }
}

#[test]
fn both_sides_of_each_split_need_their_proof() {
    let proof = format!("split 1 1 0 {PLAIN_BOUND} leaf split 1 0 0 {PLAIN_BOUND} leaf {PLAIN_BOUND} leaf");
    assert_eq!(with_proof("at-least 43", &proof).unwrap().lower_bound, Some(43));
    assert!(with_proof("at-least 44", &proof).is_err());
    for (left_out, _) in proof.match_indices(PLAIN_BOUND) {
        let shorter = format!("{}{}", &proof[..left_out], &proof[left_out + PLAIN_BOUND.len()..]);
        assert!(with_proof("at-least 43", &shorter).unwrap_err().contains("do not rule out"));
    }
    assert!(with_proof("at-least 43", &format!("split 1 1 0 {PLAIN_BOUND} leaf")).unwrap_err().contains("ends"));
}

#[test]
fn a_file_that_is_cut_short_or_has_a_flipped_bit_proves_nothing_else() {
    let (file, claim) = (compressed(EXAMPLE), verify(&compressed(EXAMPLE)));
    assert!((0..file.len()).all(|length| verify(&file[..length]).is_err()));
    for bit in 0..8 * file.len() {
        let mut damaged = file.clone();
        damaged[bit / 8] ^= 1 << (bit % 8);
        // The header's time and system are not under the checksum.
        assert!(verify(&damaged).is_err() || verify(&damaged) == claim);
    }
}

#[test]
fn what_would_take_much_memory_is_refused() {
    assert!(with_proof("at-least 1", &"split 0 0 ".repeat(10_000)).unwrap_err().contains("too deep"));
    assert!(with_proof("at-least", &"1".repeat(9_000_000)).unwrap_err().contains("too long"));
    let stops = 9000;
    let pairs: String = (0..stops).map(|stop| format!("{stop} {stop} 1 -1\n")).collect();
    let (flags, links) = ("0 ".repeat(stops), "0 1 1 0 -1\n".repeat(stops));
    let problem = format!("stops {stops} {flags} decisions 0 links {stops} {links} pairs {stops} {pairs} rows 0");
    let text = format!("{}{problem} no-design at-least 0 leaf", EXAMPLE.split_once("stops").unwrap().0);
    assert!(verify(&compressed(&text)).unwrap_err().contains("9000 trees times 18000 arcs"));
}
