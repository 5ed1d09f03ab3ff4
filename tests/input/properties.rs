//! Seeded properties of the parsers. `fuzz/` searches further.

use gorg::{Design, Instance};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};

use crate::{DEMAND, Folder, LINKS, contents};

/// Files that read well, by format. The first of each is the one to damage.
const FORMATS: [&[(&str, &str)]; 7] = [
    &[("links.csv", LINKS), ("demand.csv", DEMAND)],
    &[("demand.csv", ";Alm;Dom\nAlm;0;1,5\nDom;2;\n"), ("links.csv", LINKS)],
    &[("basis/Edge.giv", "# id\n1; 1; 2; 0.5; 1; 2\n2; 2; 3; 1; 1; 2\n"), ("basis/OD.giv", "1; 3; 2\n")],
    &[("x_net.tntp", "<FIRST THRU NODE> 1\n~ a\n\t1\t2\t9\t4\t1\t;\n"), ("x_trips.tntp", "Origin 1\n2 : 1;")],
    &[("x_trips.tntp", "<TOTAL OD FLOW> 1\nOrigin 1\n2 : 1; 1 : 0;"), ("x_net.tntp", "1 2 9 4 1 ;")],
    &[("design", "from,to,length\nAlm,Dom,3\n"), ("links.csv", LINKS), ("demand.csv", DEMAND)],
    &[("design", include_str!("samples/solution-format-1.json")), ("links.csv", LINKS), ("demand.csv", DEMAND)],
];

fn damage() -> impl Strategy<Value = Vec<u8>> {
    let pieces =
        vec!["", "\"", ",", ";", "\n", "\r", "\t", " ", "#", "-", ".", "1e999", "NaN", "ö", "\u{feff}", "<", ":"];
    prop_oneof![3 => select(pieces).prop_map(|piece| piece.as_bytes().to_vec()), 1 => prop::collection::vec(any::<u8>(), 1..4)]
}

proptest! {
    #![proptest_config(Config { cases: 500, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_damaged_file_gives_a_sound_instance_or_an_error_with_its_place(
        files in select(&FORMATS[..]),
        edits in prop::collection::vec((any::<Index>(), 0..4usize, damage()), 1..4),
    ) {
        let mut bytes = files[0].1.as_bytes().to_vec();
        for (place, removed, inserted) in edits {
            let start = place.index(bytes.len());
            bytes.splice(start..bytes.len().min(start + removed), inserted);
        }
        let folder = files.iter().fold(Folder::new(), |folder, (name, text)| folder.with(name, text)).with(files[0].0, bytes);
        let outcome = folder.load().and_then(|instance| match files[0].0 {
            "design" => Ok(instance.evaluate(&Design::read(&instance, folder.path("design"))?)),
            _ => Ok(instance.evaluate(&Design::complete(&instance))),
        });
        match outcome {
            Ok(measures) => prop_assert!(measures.building_cost.is_finite() && measures.routing_cost >= 0.0),
            Err(error) => prop_assert!(matches!(error, gorg::Error::Input { .. }), "{error}"),
        }
    }

    #[test]
    fn every_dialect_gives_the_instance_that_was_written(
        ids in prop::collection::btree_set("[a-zäß漢0-9]([ ,;\"'#|.=a-z]{0,4}[a-z])?", 2..6),
        eighths in prop::collection::vec(0..100_000u32, 5),
        (separator, mark) in select(vec![(",", "."), (",", ","), (";", ","), (";", "."), ("\t", ","), ("|", ".")]),
        order in Just([0, 1, 2, 3]).prop_shuffle(),
        ending in select(vec!["\n", "\r\n", "\r", "\n\n"]),
        title in select(vec!["", "\u{feff}", "Network 2026\n", "Network;;\n;;\n"]),
        as_utf16: bool,
    ) {
        let ids: Vec<String> = ids.into_iter().collect();
        let quote = |text: &str| format!("\"{}\"", text.replace('"', "\"\""));
        let (mut expected, mut rows) = (Instance::builder(), vec![["From", "TO", "length", "note"].map(str::to_owned)]);
        for (ends, &eighths) in ids.windows(2).zip(&eighths) {
            // Four decimals cannot be a group of thousands.
            let length = f64::from(eighths) / 8.0;
            expected.link(&ends[0], &ends[1], length);
            rows.push([quote(&ends[0]), quote(&ends[1]), quote(&format!("{length:.4}").replace('.', mark)), String::new()]);
        }
        let lines = rows.iter().map(|row| order.map(|column| row[column].as_str()).join(separator) + ending);
        let text = title.to_owned() + &lines.collect::<String>();
        let bytes = if as_utf16 { format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect() } else { text.into_bytes() };
        let read = Folder::new().with("links.csv", bytes).with("demand.csv", "from,to,demand").load().unwrap();
        prop_assert_eq!(contents(&read), contents(&expected.build().unwrap()));
    }
}
