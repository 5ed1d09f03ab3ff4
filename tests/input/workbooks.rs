//! Excel workbooks, as one table or with a sheet for each.

use rust_xlsxwriter::{Format, Formula, Workbook};

use super::*;

/// Each sheet has a name and rows as in CSV, which begin at B2. What looks like a number is one.
fn sheets(sheets: &[(&str, &str)]) -> Workbook {
    let mut workbook = Workbook::new();
    for (name, rows) in sheets {
        let sheet = workbook.add_worksheet().set_name(*name).unwrap();
        for (row, line) in (1..).zip(rows.lines()) {
            for (column, cell) in (1..).zip(line.split(',')) {
                match cell.parse::<f64>() {
                    Ok(number) => sheet.write(row, column, number).unwrap(),
                    Err(_) => sheet.write(row, column, cell).unwrap(),
                };
            }
        }
    }
    workbook
}

fn saved(mut workbook: Workbook) -> Vec<u8> {
    workbook.save_to_buffer().unwrap()
}

#[test]
fn a_workbook_is_one_table_or_the_whole_instance() {
    let stops = "id,name\nAlm,\nBörse,\nDom,Cathedral\nHafen,\n";
    let all = saved(sheets(&[("Notes", "Made in May"), ("Demand", DEMAND), ("Links", LINKS), ("stops", stops)]));
    let folder = Folder::new().with("town.xlsx", all).with("budget.xlsx", saved(sheets(&[("Sheet1", "Year,Sum")])));
    assert_eq!(folder.reads_like_the_town(&[]).stops()[2].name.as_deref(), Some("Cathedral"));
    assert_eq!(folder.json("solve town.xlsx --budget 7")["routing_cost"], 64.0);

    let matrix = "Trips per day\n,Börse,Hafen\nAlm,1,10\nBörse,,4\n";
    let folder = Folder::new().with("links.xlsx", saved(sheets(&[("Sheet1", LINKS), ("Sheet2", "")])));
    folder.with("od.xlsx", saved(sheets(&[("Read me", "Counted in,2026"), ("2026", matrix)]))).reads_like_the_town(&[]);
    Folder::town().with("demand.xlsx", "not read").reads_like_the_town(&["left demand.xlsx"]);
}

#[test]
fn a_number_is_never_taken_for_thousands() {
    let mut workbook = sheets(&[("links", "from,to,length\na,b,1.234\nb,c,0"), ("demand", "from,to,demand\na,c,1")]);
    workbook.worksheet_from_index(0).unwrap().write(3, 3, "2,5").unwrap();
    let folder = Folder::new().with("town.xlsx", saved(workbook));
    folder.reads_as(&["a-b 1.234 1.234", "a-c: 1", "b-c 2.5 2.5"], &[]);
    assert_eq!(folder.json("evaluate . --decimal comma")["routing_cost"], 3.734);
}

#[test]
fn a_fault_names_its_sheet_and_row() {
    let with = |change: &dyn Fn(&mut rust_xlsxwriter::Worksheet)| {
        let mut workbook = sheets(&[("links", LINKS), ("demand", DEMAND)]);
        change(workbook.worksheet_from_index(0).unwrap());
        Folder::new().with("town.xlsx", saved(workbook))
    };
    let time = Format::new().set_num_format("h:mm");
    with(&|sheet| _ = sheet.write_with_format(3, 3, 5.0 / 1440.0, &time))
        .is_refused(&["town.xlsx [links], line 4", "0:05:00"]);
    with(&|sheet| _ = sheet.write(2, 1, Formula::new("=X1").set_result("#REF!")))
        .is_refused(&["line 3", "formula that failed"]);
    with(&|sheet| _ = sheet.write(1_000_000, 16_000, "x")).is_refused(&["line 1000001"]);
    with(&|sheet| _ = sheet.write(2, 3, Formula::new("=5/2").set_result("2.5"))).reads_like_the_town(&[]);

    let two = Folder::town().with("old.xlsx", saved(sheets(&[("2025", "from,to,length\na,b,1"), ("2026", LINKS)])));
    two.gorg("info old.xlsx").ends(2, &["'2025' and '2026'", "--layer"]);
    assert_eq!(two.json("solve old.xlsx --layer 2026 --budget 7")["routing_cost"], 64.0);
    Folder::new().with("links.xlsx", LINKS).is_refused(&["links.xlsx", "no workbook"]);
}
