//! Totals and the headings of pivot tables.

use crate::{DEMAND, Folder, LINKS};

fn with_demand(rows: &str) -> Folder {
    Folder::town().with("demand.csv", rows)
}

#[test]
fn totals_of_a_list_are_checked_and_dropped() {
    for totals in ["Total,,15", ",Grand Total,15", "All,All,15", ",,15", "Alm,All,11\nAll,Hafen,14", "Alm Total,,11"] {
        with_demand(&format!("{DEMAND}{totals}\n")).reads_like_the_town(&["demand.csv, line", "totals"]);
    }
    with_demand(&DEMAND.replacen('\n', "\nSum,,15\n", 1)).reads_like_the_town(&["line 2"]);
    with_demand(&format!("{DEMAND}Total,,16\n")).is_refused(&["demand.csv, line 5", "16", "15"]);
    with_demand(&format!("{DEMAND}Börse,All,11\n")).is_refused(&["line 5", "11", "4"]);
}

#[test]
fn a_total_may_be_that_of_the_unrounded_values() {
    let thirds = |total: &str| with_demand(&format!("from,to,demand\nAlm,Dom,0.33\nDom,Hafen,0.33\nTotal,,{total}\n"));
    assert_eq!(thirds("0.67").load().unwrap().demand().len(), 2);
    thirds("0.7").is_refused(&["0.66"]);
}

#[test]
fn a_stop_called_total_stays_a_stop() {
    let folder = Folder::new().with("links.csv", "from,to,length\nTotal,All,2\n");
    let folder = folder.with("nodes.csv", "id,x,y\nTotal,,\nAll,1,1\nSum,5,5\n");
    let folder = folder.with("demand.csv", "from,to,demand\nTotal,All,3\n");
    assert_eq!(folder.reads_as(&["All-Total 2 2", "All-Total: 3"], &["'Sum'"]).stops().len(), 3);
    folder.with("demand.csv", ",All,Total\nAll,0,3\nTotal,0,0\n").reads_as(&["All-Total 2 2", "All-Total: 3"], &[]);
}

#[test]
fn pivot_tables_are_read_with_their_headings() {
    for table in [
        "Sum of trips,Column Labels,,,\nRow Labels,Börse,Hafen,(blank),Grand Total\nAlm,1,10,,11\nBörse,,4,,4\n(blank),,,,\nGrand Total,1,14,,15\n",
        ",trips,trips,trips\nto,Börse,Hafen,All\nfrom,,,\nAlm,1.0,10.0,11\nBörse,,4.0,4\nAll,1.0,14.0,15\n",
        "\"Börse\" \"Hafen\" \"Sum\"\n\"Alm\" 1 10 11\n\"Börse\" 0 4 4\n\"Sum\" 1 14 15\n",
        "from,to,Sum of trips\nAlm,Börse,1\n,Hafen,10\nAlm Total,,11\nBörse,Hafen,4\nBörse Total,,4\nGrand Total,,15\n",
        "Sum of trips,,\nfrom,to,Total\nAlm,Börse,1\n,Hafen,10\nBörse,Hafen,4\nGrand Total,,15\n",
    ] {
        with_demand(table).reads_like_the_town(&["totals"]);
    }
    with_demand("from,to,trips\nAlm,Börse,1\n,Hafen,10\n").is_refused(&["line 3", "origin is missing"]);
    // pandas takes the mean unless it is told to add.
    with_demand("from,Börse,Hafen,All\nAlm,1,10,5.5\n").is_refused(&["line 2", "5.5", "11"]);
    with_demand("from,Börse,(blank)\nAlm,1,10\n").is_refused(&["line 2", "blank"]);
}

#[test]
fn stops_called_like_columns_do_not_turn_a_matrix_into_a_list() {
    let folder = Folder::new().with("links.csv", "from,to,length\nA,B,1\nB,D,1\n");
    folder.with("demand.csv", "origin,B,D,Total\nA,1,2,3\n").reads_as(&["A-B 1 1", "A-B: 1", "A-D: 2", "B-D 1 1"], &[]);
}

#[test]
fn links_and_stops_may_end_in_a_total() {
    for total in ["Total,,9", "All,All,9", ",,9"] {
        Folder::town().with("links.csv", format!("{LINKS}{total}\n")).reads_like_the_town(&["links.csv, line 6"]);
    }
    Folder::town().with("links.csv", format!("{LINKS}Total,,12\n")).is_refused(&["links.csv, line 6", "12", "9"]);
    for total in ["Grand Total,,,,90", "Total,,6,4,90", ",Total,,,90"] {
        let nodes = format!("id,name,x,y,people\nAlm,,0,0,10\nBörse,,1,1,20\nDom,,2,0,20\nHafen,,3,3,40\n{total}\n");
        assert_eq!(
            Folder::town().with("nodes.csv", nodes).reads_like_the_town(&["nodes.csv, line 6"]).stops().len(),
            4
        );
    }
}

#[test]
fn links_and_stops_may_both_end_in_a_total() {
    let nodes = "id,people\nAlm,10\nBörse,20\nDom,20\nHafen,40\nTotal,90\n";
    for total in ["Total,,9", "Total,Total,9"] {
        let folder = Folder::town().with("links.csv", format!("{LINKS}{total}\n")).with("nodes.csv", nodes);
        assert_eq!(folder.reads_like_the_town(&["nodes.csv, line 6", "links.csv, line 6"]).stops().len(), 4);
    }
}

#[test]
fn a_total_of_the_links_may_have_added_up_their_stops_too() {
    let links = "id,from,to,length\n1,1,2,4\n2,2,3,5\nTotal,3,5,9\n";
    let folder = Folder::new().with("links.csv", links).with("demand.csv", "from,to,demand\n1,3,1\n");
    assert_eq!(folder.load().unwrap().total_cost(), 9.0);
}
