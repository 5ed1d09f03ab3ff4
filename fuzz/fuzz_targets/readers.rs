//! Fuzzes every reader. The first byte chooses a file, and the others replace it, or a piece of a sound one.

#![no_main]

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use gorg::checkpoint::{LongRun, LongRunOptions, merge};
use gorg::io::{LengthFrom, ReadOptions};
use gorg::planning::{LineCosts, LinePool};
use gorg::{Budget, Design, Instance, Options};
use libfuzzer_sys::fuzz_target;

/// The problem of the checkpoint and of the part's result.
const WEB: (&str, Budget) = ("orbweb:3x4:unit:1,1", Budget::Amount(15.0));

/// Sound files of every kind, of which one at a time is changed.
const FILES: [(&str, &str); 55] = [
    ("gtfs/stops.txt", include_str!("../../instances/larkhaven/feed/stops.txt")),
    ("gtfs/routes.txt", include_str!("../../instances/larkhaven/feed/routes.txt")),
    ("gtfs/trips.txt", include_str!("../../instances/larkhaven/feed/trips.txt")),
    ("gtfs/stop_times.txt", include_str!("../../instances/larkhaven/feed/stop_times.txt")),
    ("gtfs/frequencies.txt", include_str!("../../instances/larkhaven/feed/frequencies.txt")),
    ("gtfs/calendar.txt", include_str!("../../instances/larkhaven/feed/calendar.txt")),
    ("gtfs/calendar_dates.txt", "service_id,date,exception_type\nweek,20270105,2\n"),
    ("gtfs/transfers.txt", "from_stop_id,to_stop_id,transfer_type,min_transfer_time\nCEN,CEN,2,60\n"),
    ("gtfs/proposals.csv", include_str!("../../instances/larkhaven/proposals.csv")),
    ("gtfs/proposed-stops.csv", include_str!("../../instances/larkhaven/proposed-stops.csv")),
    ("gtfs/demand.csv", "from,to,trips\nCEN,Pier,1\n"),
    ("csv/links.csv", "from,to,length,cost,build_together\n1,2,1,2,\n1,2,2,NA,P\n2,#3,3,3,P\n#3,1,1,1,\nTotal,,7,6,\n"),
    ("csv/demand.csv", "from,to,Sum of trips\n1,2,1\n,#3,2\n1 Total,,3\nGrand Total,,3\n"),
    ("csv/nodes.csv", "id,name,lon,lat,pass_through\n1,A,9.5,51,\n2,B,9.6,NA,yes\n#3,C,9,52,no\nTotal,,,\n"),
    ("csv/design", "from,to,length\n1,2,1\n"),
    ("scripts/edges.txt", "\"from\" \"to\" \"length\"\n\"1\" 1 2 2.5\n\"2\" 2 3 2\n"),
    ("scripts/od.csv", "0,1,2\n1,3,4\n"),
    ("matrix/links.csv", "A,B,1\nB,C,2\n"),
    ("matrix/demand.csv", "to,A,B,C,All\nfrom,,,,\nA,0,1,NA,1\nB,2,,3,5\nC\nAll,2,1,3,6\n"),
    ("gmns/link.csv", "link_id,from_node_id,to_node_id,directed,length,cost\n1,1,2,true,1,0\n2,2,3,true,1,0\n"),
    ("gmns/node.csv", "node_id,zone_id,node_type,x_coord,y_coord\n1,7,,9.1,51\n2,7,,9.2,51\n3,8,centroid,9.3,51\n"),
    ("gmns/demand.csv", "o_zone_id,d_zone_id,volume\n7,8,1\n"),
    ("gmns/config.csv", "dataset_name,crs\nTown,EPSG:4326\n"),
    ("measured/link.csv", "from_node_id,to_node_id,geometry_id,allowed_uses\n1,2,7,bike\n"),
    ("measured/node.csv", "node_id,x_coord,y_coord\n1,9,51\n2,9,52\n"),
    ("measured/geometry.csv", "geometry_id,geometry\n7,\"MULTILINESTRING ((9 51, 9.1 51.5), (9.1 51.5, 9 52))\"\n"),
    ("measured/config.csv", "long_length,crs\nkm,\"+proj=longlat +ellps=bessel +towgs84=1,2,3\"\n"),
    ("geojson/links.geojson", STREETS),
    ("geojson/trips.csv", include_str!("../../instances/oakfield/trips.csv")),
    ("lines/links.geojson", STREETS),
    ("lines/demand.geojson", STREETS),
    ("zones/links.geojson", STREETS),
    ("zones/zones.csv", "taz,wkt\nA,\"CURVEPOLYGON (CIRCULARSTRING (9.5 52.6, 9.501 52.6, 9.5 52.6))\"\nB,POINT (9.505 52.6)\n"),
    ("zones/od.csv", "Exit,Entry\n,A,B,Exits,,Note\nA,0,1,1,,7\nB,2,0,2\n"),
    ("speeds/link.csv", "from_node_id,to_node_id,length,free_speed,geometry\n1,2,5,30,0102000000020000000000000000000000000000000000000000000000000008400000000000001040\n"),
    ("speeds/config.csv", "long_length,speed,crs\nkm,kph,plane\n"),
    ("omx/links.csv", "1,2,1\n"),
    ("graphml/links.graphml", GRAPH),
    ("shapefile/links.prj", PROJECTION),
    ("basis/Edge.giv", "1;1;2;1;1;1\n2;2;1;1;1;1\n"),
    ("basis/OD.giv", "1;2;1\n"),
    ("basis/Stop.giv", "1;A;Alm;0;0\n2;B;Berg;1;0\n"),
    ("basis/Stop.giv.geo", "1;51.5;9.9\n2;51.6;9.9\n"),
    ("basis/Config.cnf", "ptn_is_undirected; false\ngen_conversion_length; 12\n"),
    ("basis/Pool.giv", "1;1;1\n1;2;2\n"),
    ("basis/Pool-Cost.giv", "1;2;3\n"),
    ("tntp/x_net.tntp", "<FIRST THRU NODE> 2\n1 2 1 1 1 ;\n"),
    ("tntp/x_trips.tntp", "Origin 1\n2 : 1;\n"),
    ("tntp/x_node.tntp", "node x y\n1 0 0 ;\n"),
    ("town/links.csv", "from,to,length\nAlm,Börse,2.5\nBörse,Dom,2\nAlm,Dom,3\nDom,Hafen,1.5\n"),
    ("town/design", include_str!("../../tests/input/samples/solution-format-1.json")),
    ("runs/split.checkpoint", include_str!("../../tests/long_runs/format-1/split.checkpoint")),
    ("runs/part.checkpoint", include_str!("../../tests/long_runs/format-1/part-1.json")),
    ("runs/suite.toml", include_str!("../../tests/baselines/fixtures/suite.toml")),
    ("runs/records.jsonl", include_str!("../../tests/baselines/fixtures/records-format-1.jsonl")),
];

const STREETS: &str = include_str!("../../instances/oakfield/streets.geojson");
const GRAPH: &str = r#"<graphml><key id="g" attr.name="geometry"/><key id="c" attr.name="crs"/><key id="x" for="node"><default>9</default></key>
<key id="y" attr.type="double"/><graph edgedefault="directed"><data key="c">epsg:4326</data><node id="a"><data key="y">51</data></node>
<node id="&#98;"><data key="y">52</data></node><edge source="a" target="b"><data key="g">LINESTRING (9 51, 9 52)</data></edge></graph></graphml>"#;
const PROJECTION: &str = r#"PROJCS["GK",GEOGCS["G",DATUM["D_Tokyo",SPHEROID["B",6377397.155,299.15]],PRIMEM["G",0],UNIT["Degree",0.017453292519943]],
PROJECTION["Gauss_Kruger"],PARAMETER["Central_Meridian",9],PARAMETER["Scale_Factor",1],UNIT["Meter",1]]"#;

/// Sound files too, which are made at the start.
const BINARY_FILES: [&str; 8] = [
    "geopackage/links.gpkg",
    "shapefile/links.shp",
    "shapefile/links.dbf",
    "shapefile/links.shx",
    "workbook/town.xlsx",
    "archive/streets.zip",
    "omx/od.omx",
    "curves/streets.gpkg",
];

fn write_binary_files(scratch: &Path) {
    let town = Instance::read(scratch.join("geojson"), &ReadOptions::default()).unwrap();
    fs::create_dir(scratch.join("geopackage")).unwrap();
    gorg::greedy_solution(&town, 9.0, &Options::default()).unwrap().write(&town, scratch.join(BINARY_FILES[0])).unwrap();
    let table = shapefile::dbase::TableWriterBuilder::new().add_numeric_field("cost".try_into().unwrap(), 8, 2);
    let mut record = shapefile::dbase::Record::default();
    record.insert("cost".to_owned(), Some(2.5).into());
    let line = shapefile::Polyline::new(vec![shapefile::Point::new(0.0, 0.0), shapefile::Point::new(30.0, 40.0)]);
    let mut writer = shapefile::Writer::from_path(scratch.join(BINARY_FILES[1]), table).unwrap();
    writer.write_shape_and_record(&line, &record).unwrap();
    let mut workbook = rust_xlsxwriter::Workbook::new();
    workbook.add_worksheet().write_row(0, 0, ["from", "to", "length"]).unwrap().write_row(1, 0, [1, 2, 3]).unwrap();
    let mut omx = hdf5_pure::FileBuilder::new();
    let mut group = omx.create_group("data");
    group.create_dataset("peak").with_f64_data(&[0.0, 1.0, 2.0, 0.0]).with_shape(&[2, 2]);
    omx.add_group(group.finish());
    let others = [
        &workbook.save_to_buffer().unwrap()[..],
        include_bytes!("../../tests/input/samples/formats/zipped-shapefile/streets.zip"),
        &omx.finish().unwrap(),
        include_bytes!("../../tests/input/samples/formats/curved-street/streets.gpkg"),
    ];
    for (name, bytes) in BINARY_FILES[4..].iter().zip(others) {
        fs::create_dir_all(scratch.join(name).parent().unwrap()).unwrap();
        fs::write(scratch.join(name), bytes).unwrap();
    }
}

/// libFuzzer ends the process without running destructors, so this is left for the system to clear.
static SCRATCH: LazyLock<PathBuf> = LazyLock::new(|| {
    let scratch = tempfile::tempdir().unwrap().keep();
    for (name, text) in FILES {
        fs::create_dir_all(scratch.join(name).parent().unwrap()).unwrap();
        fs::write(scratch.join(name), text).unwrap();
    }
    write_binary_files(&scratch);
    // A sound file that is refused would hide all that lies behind the refusal.
    for name in names() {
        read(&scratch.join(name)).unwrap();
    }
    scratch
});

fn names() -> impl Iterator<Item = &'static str> {
    FILES.iter().map(|&(name, _)| name).chain(BINARY_FILES)
}

fn check(instance: &Instance) {
    let stops = instance.stops().len();
    assert!(instance.links().iter().all(|link| link.from != link.to && link.from.max(link.to) < stops));
    assert!(instance.links().iter().all(|link| link.length >= 0.0 && (link.length + link.cost).is_finite()));
    assert!(instance.demand().iter().all(|pair| pair.from != pair.to && pair.from.max(pair.to) < stops && pair.amount > 0.0));
    assert!(instance.evaluate(&instance.minimum_spanning_tree()).routing_cost >= 0.0);
}

fn read(file: &Path) -> gorg::Result<()> {
    match file.extension().and_then(|extension| extension.to_str()) {
        Some("checkpoint") => read_checkpoint(file),
        Some("toml" | "jsonl") => gorg::lab::read_benchmark_file(file),
        _ => read_instance_with(file),
    }
}

fn read_instance_with(file: &Path) -> gorg::Result<()> {
    let folder = file.parent().unwrap();
    let mut options = ReadOptions::default();
    options.demand_need = gorg::io::DemandNeed::Optional;
    options.length_from = if folder.ends_with("speeds") { LengthFrom::Time } else { LengthFrom::Length };
    let instance = Instance::read(folder, &options)?;
    check(&instance);
    if file.ends_with("design") {
        assert!(instance.evaluate(&Design::read(&instance, file)?).building_cost <= instance.total_cost());
    }
    if folder.ends_with("basis") {
        let pool = LinePool::read(&instance, folder.join("Pool.giv"), &LineCosts::default(), &options)?;
        let pool = pool.with_costs_from(folder.join("Pool-Cost.giv"), &options)?;
        assert!(pool.lines().iter().all(|line| line.stops.len() == line.links.len() + 1 && line.cost >= 0.0));
    }
    Ok(())
}

/// Merges and resumes a checkpoint. When fuzzed, gorg does not look at its checksum.
fn read_checkpoint(file: &Path) -> gorg::Result<()> {
    let instance = Instance::load(WEB.0)?;
    if let Ok(merged) = merge(&[file.with_file_name("split.checkpoint"), file.with_file_name("part.checkpoint")]) {
        assert!(merged.to_json().contains("status"));
        let _ = merged.design(&instance);
    }
    let mut files = LongRunOptions::default();
    files.resume = Some(file.to_owned());
    let mut options = Options::default();
    options.threads = Some(1);
    options.node_limit = Some(2);
    LongRun::open(files)?.solve(&instance, WEB.1, &options).map(drop)
}

fn read_argument(text: &str) {
    let _ = (text.parse::<gorg::Rule>(), text.parse::<gorg::Fallback>());
    if let Ok(budget) = text.parse::<Budget>() {
        assert_eq!(budget.to_string().parse::<Budget>().unwrap(), budget);
    }
    // Longer numbers would make instances that are valid, but slow.
    if text.split(|letter: char| !letter.is_ascii_digit()).all(|digits| digits.len() < 2) {
        for generator in ["orbweb", "parametric", "grid", "planar"] {
            Instance::load(&format!("{generator}:{text}")).iter().for_each(check);
        }
    }
}

/// `sound` with a piece replaced: two bytes say where it starts, one how long it is, and the rest takes its place.
fn spliced(sound: &[u8], bytes: &[u8]) -> Vec<u8> {
    let [high, low, length, piece @ ..] = bytes else { return sound.to_vec() };
    let start = usize::from(u16::from_be_bytes([*high, *low])) % sound.len();
    [&sound[..start], piece, &sound[sound.len().min(start + usize::from(length % 32))..]].concat()
}

fuzz_target!(|input: &[u8]| {
    let Some((&choice, bytes)) = input.split_first() else { return };
    // Configurations, suites and arguments name paths, which must not lead out of the scratch folder.
    let has_path = bytes.contains(&b'/') || bytes.windows(2).any(|two| two == b"..");
    match names().nth(usize::from(choice / 2) % (names().count() + 1)) {
        Some(name) if has_path && (name.ends_with(".cnf") || name.ends_with(".toml")) => {}
        Some(name) => {
            let file = SCRATCH.join(name);
            let sound = fs::read(&file).unwrap();
            fs::write(&file, if choice % 2 == 0 { bytes.to_vec() } else { spliced(&sound, bytes) }).unwrap();
            let _ = read(&file);
            fs::write(&file, sound).unwrap();
        }
        None if has_path => {}
        None => read_argument(&String::from_utf8_lossy(bytes)),
    }
});
