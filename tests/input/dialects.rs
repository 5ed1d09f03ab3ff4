//! CSV folders in the forms that spreadsheets and scripts give them.

use crate::{DEMAND, Folder, LINKS, assert_mentions, contents};

#[track_caller]
fn reads_like_the_town(name: &str, content: impl AsRef<[u8]>) {
    Folder::town().with(name, content).reads_like_the_town(&[]);
}

fn with_links(rows: &str) -> Folder {
    Folder::new().with("links.csv", rows).with("demand.csv", "from,to,demand\na,b,1\n")
}

fn lengths(rows: &str) -> Vec<f64> {
    with_links(rows).load().unwrap().links().iter().map(|link| link.length).collect()
}

#[test]
fn encodings_and_line_endings_do_not_matter() {
    let marked = format!("\u{feff}{LINKS}");
    reads_like_the_town("links.csv", marked.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    reads_like_the_town("links.csv", marked.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>());
    reads_like_the_town("links.csv", marked.replace('\n', "\r"));
    reads_like_the_town("links.csv", LINKS.replace('ö', "o\u{308}"));
    reads_like_the_town("demand.csv", b"from,to,demand\nAlm,Hafen,10\nB\xf6rse,Hafen,4\nAlm,B\xf6rse,1\x1a");
    let unmarked: Vec<u8> = LINKS.encode_utf16().flat_map(u16::to_le_bytes).collect();
    Folder::town().with("links.csv", unmarked).is_refused(&["UTF-16", "save it as UTF-8"]);
}

#[test]
fn a_code_page_is_guessed_once_for_all_files() {
    for (encoding, [one, other, third]) in [
        (encoding_rs::WINDOWS_1251, ["Вокзал", "Центральный рынок", "Университет"]),
        (encoding_rs::SHIFT_JIS, ["東京駅", "しんじゅく", "品川"]),
        (encoding_rs::WINDOWS_1250, ["Łódź Fabryczna", "Śródmieście", "Żoliborz"]),
    ] {
        let (links, demand) = (
            format!("from,to,length\n{one},{other},1\n{other},{third},2\n"),
            format!("from,to,demand\n{one},{third},5\n"),
        );
        let folder =
            Folder::new().with("links.csv", encoding.encode(&links).0).with("demand.csv", encoding.encode(&demand).0);
        let clean = Folder::new().with("links.csv", links).with("demand.csv", demand);
        folder.reads_as(&contents(&clean.load().unwrap()), &["links.csv is not UTF-8", encoding.name()]);
    }
}

#[test]
fn another_code_page_is_named_by_a_flag() {
    let folder = with_links("from,to,length\nKöln,b,1\n").with("demand.csv", b"from,to,demand\nK\x9aln,b,2\n");
    folder.gorg("info .").ends(2, &["demand.csv, line 2", "--encoding"]);
    assert_eq!(folder.gorg("info . --encoding macintosh --json").json()["total_demand"], 2.0);
}

#[test]
fn titles_comments_and_separators_do_not_matter() {
    for separator in [";", "\t", "|", "   ", ", "] {
        let table = LINKS.replace(',', separator);
        reads_like_the_town("links.csv", format!("Length from stop to stop\n\n{table}# checked\n\n"));
    }
    reads_like_the_town("links.csv", format!("sep=,\n# {LINKS}#Alm,Hafen,1\n"));
    reads_like_the_town("links.csv", LINKS.split_once('\n').unwrap().1);
    reads_like_the_town("demand.csv", format!("{DEMAND}from,to,demand\n"));
    reads_like_the_town("nodes.csv", "Stops;;\nid;x;y\nAlm;0;0\nBörse;1,5;2\nDom;;\nHafen;3;1\n");
}

#[test]
fn headers_may_be_synonyms_with_units() {
    for header in ["From Stop ID,to_stop_id,Length (km)", "u,v,distance_km", "Von,Nach,Fahrzeit [min]"] {
        reads_like_the_town("links.csv", LINKS.replace("from,to,length", header));
    }
}

#[test]
fn flags_name_columns_and_settle_ties() {
    let folder = with_links("p,q,dist,distance,time,euros\na,b,1,2,3,4\n");
    folder.gorg("info .").ends(2, &["line 1", "--column from=HEADER"]);
    let ends = "info . --json --column from=p --column to=q";
    folder.gorg(ends).ends(2, &["'dist'", "'distance'", "--column length=HEADER"]);
    let chosen = folder.gorg(&format!("{ends} --column length=distance --column cost=euros")).json();
    assert_eq!([&chosen["least_routing_cost"], &chosen["total_cost"]], [2.0, 4.0]);
    let timed = folder.gorg(&format!("{ends} --length-from time"));
    assert_eq!(timed.ends(0, &["ignored", "'euros'"]).json()["least_routing_cost"], 3.0);
    folder.gorg(&format!("{ends} --length-from time --column cost=dollars")).ends(2, &["no column 'dollars'"]);
}

#[test]
fn a_header_named_in_one_file_stays_free_in_another() {
    let folder = with_links("from,to,value\na,b,2\n").with("demand.csv", "from,to,value\na,b,3\n");
    assert_eq!(folder.gorg("info . --json --column length=value").json()["least_routing_cost"], 6.0);
}

#[test]
fn other_values_show_what_a_separator_in_a_number_means() {
    assert_eq!(lengths("from;to;length\na;b;1,234\nb;c;2,5\nc;d;1.234\nd;e;1 234,5\n"), [1.234, 2.5, 1234.0, 1234.5]);
    assert_eq!(lengths("from,to,length\na,b,\"1,234\"\nb,c,2.5\nc,d,1.234\n"), [1234.0, 2.5, 1.234]);
    assert_eq!(lengths("from,to,length\na,b,1.234\nb,c,1e3\n"), [1.234, 1000.0]);
}

#[test]
fn an_ambiguous_number_is_never_guessed() {
    for rows in ["from;to;length\na;b;1.234\n", "from\tto\tlength\na\tb\t1.234\n", "from,to,length\na,b,\"1,234\"\n"] {
        with_links(rows).is_refused(&["links.csv, line 2", "ambiguous", "`decimal`"]);
    }
    let folder = with_links("from;to;length\na;b;1,234\n");
    assert_eq!(folder.gorg("info . --json --decimal comma").json()["total_cost"], 1.234);
    assert_eq!(folder.gorg("info . --json --decimal point").json()["total_cost"], 1234.0);
}

#[test]
fn a_broken_row_is_refused_with_its_line() {
    for (rows, words) in [
        ("\n\na,b,2,5\n", ["line 4", "4 values"]),
        ("a,b,NaN\n", ["line 2", "'NaN'"]),
        ("a,b,1e31\n", ["line 2", "'1e31'"]),
        ("a,b,\"1,23,4\"\n", ["line 2", "no number"]),
        ("\"a\nz\",b,1\na,b,x\n", ["line 4", "'x'"]),
    ] {
        with_links(&format!("from,to,length\n{rows}")).is_refused(&words);
    }
    with_links("from,to,length,note\na,b,1,\"old\nb,c,1,\n").is_refused(&["line 2", "quote"]);
    with_links("from,to,length,note\na,b,1,\"old\nb,c,1,\"new\n").is_refused(&["line 2", "quote"]);
    with_links("from,to,length,built\na,b,1,maybe\n").is_refused(&["line 2", "'maybe'"]);
    with_links("Network\na,b,1\nfrom,to,length\nz,a,1\n").is_refused(&["line 2", "above the header"]);
    with_links("PK\x03\x04").is_refused(&["workbook"]);
}

#[test]
fn a_matrix_needs_its_labels() {
    reads_like_the_town("demand.csv", "Trips\nfrom/to;Börse;Hafen\nAlm;1;10\nBörse;-;4\n");
    reads_like_the_town("demand.csv", "\"Börse\" \"Hafen\"\n\"Alm\" 1 10\n\"Börse\" 0 4\n");
    Folder::town().with("demand.csv", ",ALM,DOM\nAlm,0,1\n").is_refused(&["line 1", "did you mean 'Dom'"]);
    Folder::town().with("demand.csv", "0,1,0,6\n0,0,0,1\n0,0,0,0\n4,3,0,0\n").is_refused(&["matrix", "ids"]);
    with_links("from,to,length\n1,2,1\n2,3,1\n").with("demand.csv", "0,1,2\n1,0,3\n2,3,0\n").is_refused(&["'0'"]);
}

#[test]
fn what_changes_the_meaning_is_noticed() {
    let rows = "from,to,length\na,b,1\nb,a,2\nb,c,1\nc,b,1\nc,A,1\nc,c,1\n";
    let instance = with_links(rows).with("demand.csv", "from,to,demand\na,b,1\na,b,2\na,a,5\n").load().unwrap();
    assert_eq!(contents(&instance), ["A-c 1 1", "a-b 1 2", "a-b: 3", "b-c 1 1"]);
    let words = [
        "in one direction only",
        "1 link(s) have a length for each",
        "to itself",
        "add up",
        "demand of 5",
        "'a' and 'A'",
    ];
    assert_mentions(&instance.notices().join("\n"), &words);
    assert_eq!(Folder::town().load().unwrap().notices(), [""; 0]);
}

#[test]
fn an_unknown_stop_suggests_the_nearest_id_or_name() {
    let nodes = "id,name\na,Old Harbour\nb,Market\n";
    with_links("from,to,length\nMarkt,a,1\n")
        .with("nodes.csv", nodes)
        .is_refused(&["'Markt'", "did you mean 'b' ('Market')"]);
}

#[test]
fn missing_demand_is_said() {
    let folder = Folder::new().with("links.csv", LINKS);
    folder.is_refused(&["no demand", "demand.csv"]);
    folder.gorg("info .").ends(0, &["no demand"]);
    let folder = folder.with("peak.txt", DEMAND);
    assert_eq!(folder.gorg("info links.csv --demand-file peak.txt --json").json()["pairs"], 3);
    folder.with("demand.csv", "from,to,demand\nAlm,Dom,0\n").gorg("info .").ends(0, &["no demand"]);
}
