//! Names the formats that gorg does not read, each with the way to bring its data in. All texts follow "this is".

const GRAPHML: &str = "GraphML, not a table; to read it as the network, end its name in .graphml";
const GEODATA: &str = "a GeoPackage or a shapefile, not a table; end its name in .gpkg or .shp";
const GEOJSON: &str = "GeoJSON, not a table; end its name in .geojson";
const JSON: &str = "JSON, not a table. If it is a graph, load it with NetworkX, and use gorg's Python package: \
                    gorg.Instance.from_networkx(graph, demand). If it is a result, name the instance first";
const OMX: &str = "an OMX matrix or another HDF5 file; to read it as the demand, end its name in .omx";
const OSM: &str = "OpenStreetMap data; make a map of its streets with GDAL, as in: \
                   ogr2ogr streets.gpkg FILE lines -where \"highway IS NOT NULL\"";
const GTFS: &str = "a part of a GTFS timetable; name its folder or its archive instead";
const DICTIONARY_EDGE_LIST: &str = "an edge list of NetworkX with a dictionary per edge; save it with \
                                    write_weighted_edgelist, or give the graph to gorg's Python package";

/// The format of a file that is no text, from its first bytes.
pub(super) fn binary_format(opening: &[u8]) -> Option<&'static str> {
    let holds = |text: &str| opening.windows(text.len()).any(|bytes| bytes == text.as_bytes());
    match opening {
        [b'P', b'K', 3, 4, ..] | [0xd0, 0xcf, 0x11, 0xe0, ..] => {
            Some("a workbook or an archive, not text; end its name in .xlsx, .xls, .ods or .zip, or unpack it")
        }
        [0x89, b'H', b'D', b'F', ..] => Some(OMX),
        [0, 0, 0x27, 0x0a, ..] => Some(GEODATA),
        [0, 0, ..] if holds("OSMHeader") => Some(OSM),
        [b'P', b'A', b'R', b'1', 0x15, ..] => {
            Some("a Parquet file; save it as CSV, or load it with pandas and use gorg's Python package")
        }
        _ if opening.starts_with(b"SQLite format 3\0") => Some(GEODATA),
        [0x1f, 0x8b, ..] => Some("compressed with gzip; unpack it first"),
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => Some("UTF-32; save it as UTF-8"),
        [0xff, 0xfe, ..] | [0xfe, 0xff, ..] => None,
        _ if opening.contains(&0) => Some("no text file, or UTF-16 without a byte-order mark; save it as UTF-8"),
        _ => None,
    }
}

/// The format of a text that is no table of gorg's.
pub(super) fn text_format(text: &str) -> Option<&'static str> {
    const OPENING_BYTES: usize = 4096;
    let text = text.trim_start();
    let opening = &text[..text.floor_char_boundary(OPENING_BYTES)];
    let first_line = opening.lines().find(|line| !line.starts_with('#')).unwrap_or_default().trim_end();
    if opening.starts_with('<') && opening.contains("<graphml") {
        Some(GRAPHML)
    } else if opening.starts_with('<') && opening.contains("<osm ") {
        Some(OSM)
    } else if opening.starts_with("<?xml") {
        Some("XML, not a table; save the links as CSV, or load the graph with NetworkX and use gorg's Python package")
    } else if opening.strip_prefix('{').is_some_and(|rest| rest.trim_start().starts_with('"')) {
        Some(if opening.contains("\"Feature") { GEOJSON } else { JSON })
    } else if first_line.ends_with("{}") || (first_line.ends_with('}') && first_line.contains("{'")) {
        Some(DICTIONARY_EDGE_LIST)
    } else if first_line.contains("trip_id")
        && ["stop_sequence", "service_id"].iter().any(|key| first_line.contains(key))
    {
        Some(GTFS)
    } else {
        None
    }
}

/// The format of a file with this name in lower case, for a folder that has nothing else.
pub(super) fn format_by_name(name: &str) -> Option<&'static str> {
    match name.rsplit_once('.')? {
        (_, "osm" | "pbf") => Some(OSM),
        _ => None,
    }
}
