//! Zip archives of instances, and of single files.

use std::io::{Cursor, Write};

use zip::write::SimpleFileOptions;

use super::common::in_repository;
use super::*;

pub fn zipped(files: &[(&str, impl AsRef<[u8]>)]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in files {
        zip.start_file(*name, SimpleFileOptions::default()).unwrap();
        zip.write_all(content.as_ref()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

#[test]
fn an_archive_is_read_like_its_files() {
    for inner in ["", "town/", "data\\town\\"] {
        let [links, demand] = ["links.csv", "demand.csv"].map(|name| format!("{inner}{name}"));
        let archive = zipped(&[(&links, LINKS), (&demand, DEMAND), ("__MACOSX/._links.csv", "\0")]);
        let folder = Folder::new().with("town.zip", archive);
        folder.reads_like_the_town(&[]);
        assert_eq!(folder.json("solve town.zip --budget 7")["routing_cost"], 64.0);
    }
    let apart = Folder::new().with("links.csv.zip", zipped(&[("export.csv", LINKS)]));
    apart.with("trips.zip", zipped(&[("2026.csv", DEMAND), ("README.txt", "Trips")])).reads_like_the_town(&[]);
}

#[test]
fn each_sample_reads_alike_from_an_archive() {
    let mut count = 0;
    for samples in ["tests/input/samples", "tests/input/samples/formats"] {
        for sample in std::fs::read_dir(in_repository(samples)).unwrap().flatten().map(|entry| entry.path()) {
            let Ok(clean) = Instance::read(&sample, &Default::default()) else { continue };
            let inner = if sample.join("basis").exists() { "basis/" } else { "" };
            let files = std::fs::read_dir(sample.join(inner)).unwrap().flatten();
            let files = files.filter_map(|file| {
                Some((format!("{inner}{}", file.file_name().display()), std::fs::read(file.path()).ok()?))
            });
            let files: Vec<_> = files.collect();
            if !files.iter().any(|(name, _)| name.ends_with(".zip")) {
                let archive = zipped(&files.iter().map(|(name, bytes)| (&name[..], bytes)).collect::<Vec<_>>());
                Folder::new().with("all.zip", archive).reads_as(&contents(&clean), &[]);
                count += 1;
            }
        }
    }
    assert!(count > 50);
}

#[test]
fn a_copy_beside_the_files_changes_nothing() {
    let old = zipped(&[("links.csv", "from,to,length\nA,B,1\n"), ("demand.csv", "from,to,demand\nA,B,1\n")]);
    Folder::town().with("backup.zip", &old).with("links.zip", &old).reads_like_the_town(&["left links.zip"]);
}

#[test]
fn a_fault_is_placed_within_the_archive() {
    let folder =
        Folder::new().with("town.zip", zipped(&[("links.csv", LINKS), ("demand.csv", "from,to,demand\nAlm,Mars,1\n")]));
    folder.is_refused(&["town.zip/demand.csv, line 2", "'Mars'"]);
    let whole = zipped(&[("links.csv", LINKS)]);
    Folder::new().with("town.zip", &whole[..whole.len() / 2]).is_refused(&["town.zip", "cut short"]);
    let two =
        Folder::new().with("links.csv", LINKS).with("demand.zip", zipped(&[("a.csv", DEMAND), ("b.csv", DEMAND)]));
    two.is_refused(&["a.csv", "b.csv", "call the right one 'demand'"]);
    two.gorg("info . --demand-file demand.zip/b.csv").ends(0, &[]);
}

#[test]
fn what_would_unpack_to_too_much_is_refused() {
    let mut archive = zipped(&[("links.csv", LINKS)]);
    // The directory at the end has the unpacked size 24 bytes into the file's entry.
    let entry = archive.windows(4).position(|bytes| bytes == b"PK\x01\x02").unwrap();
    archive[entry + 24..entry + 28].copy_from_slice(&(3u32 << 30).to_le_bytes());
    Folder::new().with("town.zip", &archive).is_refused(&["unpacks to more than", "2 GiB"]);
    Folder::new().with("links.xlsx", &archive).is_refused(&["unpacks to more than"]);
}
