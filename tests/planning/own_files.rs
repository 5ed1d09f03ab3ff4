//! An output replaces only what gorg wrote. `python/tests/test_outputs.py` holds GeoPackages against GDAL.

use rusqlite::Connection;

use crate::Folder;

/// The tables as release 0.1.0 wrote them, which set no mark.
const WITHOUT_MARKS: &str = "UPDATE gpkg_contents SET description = ''";

impl Folder {
    /// With `project.gpkg`, which has a design of three links and a table of the user's.
    fn with_project() -> (Self, Connection) {
        let folder = Self::with_town();
        folder.gorg("solve town --budget 1mst -o project.gpkg").ends(0, &[]);
        let project = Connection::open(folder.path("project.gpkg")).unwrap();
        let notes =
            "CREATE TABLE notes (link INTEGER REFERENCES links(fid) ON DELETE CASCADE); INSERT INTO notes VALUES (1)";
        project.execute_batch(notes).unwrap();
        (folder, project)
    }
}

fn rows(database: &Connection, table: &str) -> i64 {
    database.query_row(&format!("SELECT count(*) FROM {table}"), [], |row| row.get(0)).unwrap()
}

#[test]
fn a_geopackage_keeps_its_other_tables_while_it_is_open() {
    for setup in ["PRAGMA journal_mode = DELETE", "PRAGMA journal_mode = WAL", WITHOUT_MARKS] {
        let (folder, project) = Folder::with_project();
        project.execute_batch(&format!("{setup}; INSERT INTO notes VALUES (2)")).unwrap();
        for (command, links) in
            [("evaluate town", 5), ("schedule town --budgets 1mst", 3), ("spanner town --stretch 1", 4)]
        {
            folder.gorg(&format!("{command} -o project.gpkg")).ends(0, &[]);
            assert_eq!([rows(&project, "links"), rows(&project, "notes")], [links, 2], "{setup}: {command}");
        }
        drop(project);
        let again = Connection::open(folder.path("project.gpkg")).unwrap();
        assert_eq!(again.query_row("PRAGMA integrity_check", [], |row| row.get(0)), Ok("ok".to_owned()));
        assert_eq!([rows(&again, "links"), rows(&again, "gpkg_contents")], [4, 2]);
    }
}

#[test]
fn a_geopackage_that_would_lose_something_is_refused_before_the_solve() {
    for (setup, reason) in [
        ("UPDATE links SET status = 'planned'", "a layer 'links' that gorg did not write"),
        ("ALTER TABLE stops ADD COLUMN shelter", "a layer 'stops' that gorg did not write"),
        ("DROP TABLE links; CREATE VIEW Links AS SELECT * FROM notes", "a layer 'Links' that gorg did not write"),
        ("DROP TABLE gpkg_geometry_columns; DROP TABLE gpkg_contents", "is no GeoPackage"),
        ("BEGIN IMMEDIATE", "another program has locked it"),
    ] {
        let (folder, project) = Folder::with_project();
        project.execute_batch(WITHOUT_MARKS).unwrap();
        project.execute_batch(setup).unwrap();
        folder.gorg("solve town --budget 100% -o design.json -o project.gpkg").ends(2, &[reason]);
        assert!(!folder.path("design.json").exists() && rows(&project, "stops") == 4);
    }
    let folder = Folder::with_town().with("notes.gpkg", "minutes of the meeting");
    folder.gorg("evaluate town -o notes.gpkg").ends(2, &["is no GeoPackage"]);
    assert_eq!(folder.read("notes.gpkg"), "minutes of the meeting");
    folder.gorg("lines town -o plan.json -o plan.gpkg").ends(2, &["only a design goes into a GeoPackage"]);
    assert!(!folder.path("plan.json").exists());
}

#[test]
fn a_result_that_meets_a_lock_is_saved_beside_the_file() {
    let (folder, project) = Folder::with_project();
    let town = gorg::Instance::read(folder.path("town"), &Default::default()).unwrap();
    let solution = gorg::solve(&town, gorg::Budget::Mst(1.0), &gorg::Options::default()).unwrap();
    project.execute_batch("BEGIN IMMEDIATE").unwrap();
    let error = solution.write(&town, folder.path("project.gpkg")).unwrap_err().to_string();
    assert!(error.contains("project.1.gpkg"), "{error}");
    assert_eq!(gorg::Design::read(&town, folder.path("project.1.gpkg")).ok(), solution.design);
}

#[test]
fn a_folder_keeps_the_files_that_gorg_did_not_write() {
    for (command, file) in [
        ("assign town", "basis/OD.giv"),
        ("lines town", "basis/Config.cnf"),
        ("lines town", "line-planning/Line-Concept.lin"),
        ("reproduce --quick", "index.html"),
        ("bench suite.toml", "summary.csv"),
    ] {
        let suite = "time_limit = 5\n[[cases]]\ninstances = [\"grid:2x2\"]\nbudgets = [\"100%\"]\n";
        let folder = Folder::with_town().with(&format!("mine/{file}"), "mine").with("suite.toml", suite);
        folder.gorg(&format!("{command} -o mine")).ends(2, &[file, "no earlier output of gorg"]);
        assert_eq!(folder.read(&format!("mine/{file}")), "mine");
    }
    let folder = Folder::with_town();
    for command in ["assign", "lines", "lines"] {
        folder.gorg(&format!("{command} town -o set")).ends(0, &[]);
    }
    folder.gorg("assign town -o set").ends(2, &["Pool.giv would not fit"]);
}
