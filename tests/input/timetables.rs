//! GTFS feeds with proposals. The minutes that each test expects are worked out in its comments.

use serde_json::{Value, json};

use crate::Folder;
use crate::common::{assert_mentions, in_repository, number};

/// They lie 2.2 km apart, which is too far to walk.
const STOPS: &str = "stop_id,stop_code,stop_name,stop_lat,stop_lon\nA,1,Alm,50.00,8\nB,2,Börse,50.02,8\nC,3,Dom,50.04,8\nD,4,Hafen,50.06,8\n";
const CALENDAR: &str = "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n\
                        week,1,1,1,1,1,0,0,20270301,20270331\n";
const TIMES: &str = "trip_id,arrival_time,departure_time,stop_id,stop_sequence,pickup_type,drop_off_type\n";
const PROPOSALS: &str = "project,cost,line,stops,minutes,headway,speed_up\n";

/// Each line is its name, its headway and its calls as in `A 0, B 4`. It runs all morning.
fn feed(lines: &[(&str, u32, &str)], demand: &str) -> Folder {
    let [mut routes, mut trips, mut times, mut spans] = [
        "route_id,route_short_name\n",
        "route_id,service_id,trip_id\n",
        TIMES,
        "trip_id,start_time,end_time,headway_secs\n",
    ]
    .map(String::from);
    for (name, headway, calls) in lines {
        routes += &format!("r{name},{name}\n");
        trips += &format!("r{name},week,{name}\n");
        spans += &format!("{name},05:00:00,11:00:00,{}\n", 60 * headway);
        for (order, (stop, minute)) in calls.split(", ").map(|call| call.split_once(' ').unwrap()).enumerate() {
            times += &format!("{name},05:{minute:0>2}:00,05:{minute:0>2}:00,{stop},{order},,\n");
        }
    }
    let files = [("routes", routes), ("trips", trips), ("stop_times", times), ("frequencies", spans)];
    let folder = Folder::new().with("feed/stops.txt", STOPS).with("feed/calendar.txt", CALENDAR);
    files.iter().for_each(|(name, text)| folder.write(&format!("feed/{name}.txt"), text));
    folder.with("demand.csv", format!("origin,destination,trips\n{demand}\n"))
}

fn red(demand: &str) -> Folder {
    feed(&[("Red", 10, "A 0, B 4, C 10, D 20")], demand)
}

impl Folder {
    #[track_caller]
    fn takes(&self, arguments: &str, minutes: f64) -> Value {
        let result = self.gorg(&format!("evaluate . {arguments} --json")).json();
        assert!((number(&result, "routing_cost") - minutes).abs() < 1e-3, "{} for {minutes}", result["routing_cost"]);
        result
    }

    fn changed(self, name: &str, from: &str, to: &str) -> Self {
        let text = self.read(name);
        assert_mentions(&text, &[from]);
        self.with(name, text.replace(from, to))
    }

    fn proposing(self, rows: &str) -> Self {
        self.with("proposals.csv", format!("{PROPOSALS}{rows}\n"))
    }
}

#[test]
fn a_trip_takes_half_the_headway_and_the_ride_whatever_names_its_stops() {
    for pair in ["A,C,1", "1,3,1", "Alm,Dom,1"] {
        let result = red(pair).takes("", 5.0 + 10.0);
        assert_eq!(result["service"], json!({"date": "2027-03-01", "hours": "7:00 to 9:00"}));
    }
    red("A,E,1").is_refused(&["demand.csv, line 2", "'E'"]);
}

#[test]
fn lines_along_the_same_stops_are_one_service_only_there() {
    let lines = [("Red", 10, "A 0, B 4, C 10"), ("Blue", 10, "B 0, C 6, D 16")];
    let result = feed(&lines, "B,C,1").takes("", 2.5 + 6.0);
    let corridor =
        json!({"from": "B", "to": "C", "lines": ["Red", "Blue"], "passengers_today": 1.0, "passengers": 1.0});
    assert_eq!(result["corridors"][1], corridor);
    feed(&lines, "A,C,1").takes("", 5.0 + 10.0);
    let result = feed(&lines, "A,D,1").takes("", 5.0 + 20.0 + 5.0 + 5.0);
    assert_eq!(
        result["mean_trip"],
        json!({"walking": 0.0, "waiting": 10.0, "riding": 20.0, "transfer_penalty": 5.0, "changes": 1.0})
    );
    feed(&lines, "A,D,1").takes("--transfer-penalty 2", 32.0);
}

#[test]
fn calendars_and_their_exceptions_choose_the_service() {
    let fair = feed(&[("Red", 10, "A 0, B 4"), ("Fair", 10, "A 0, B 4")], "A,B,1")
        .changed("feed/trips.txt", "week,Fair", "fair,Fair")
        .with(
            "feed/calendar_dates.txt",
            "service_id,date,exception_type\nfair,20270310,1\nfair,20270313,1\nweek,20270315,2\n",
        );
    assert_eq!(fair.takes("", 2.5 + 4.0)["service"]["date"], "2027-03-10");
    fair.takes("--date 2027-03-09", 9.0);
    fair.takes("--date 2027-03-13", 9.0);
    for day in ["2027-03-14", "2027-03-15", "2027-04-01"] {
        fair.gorg(&format!("info . --date {day}")).ends(2, &[day, "runs from 2027-03-01 to 2027-03-31", "--date"]);
    }
    fair.gorg("info . --hours 13:00-15:00").ends(2, &["between 5:00 and 11:00", "--hours"]);
    fair.gorg("info . --date 3/9/2027").ends(2, &["2027-03-02"]);
}

#[test]
fn a_trip_past_midnight_belongs_to_the_day_before_and_missing_times_lie_between() {
    let night = red("B,D,1").with("feed/frequencies.txt", "trip_id,start_time,end_time,headway_secs\n").with(
        "feed/stop_times.txt",
        format!("{TIMES}Red,25:00:00,25:00:00,A,1\nRed,,,B,5\nRed,,,C,7\nRed,25:30:00,25:30:00,D,9\n"),
    );
    // Friday's one trip leaves in Saturday's two hours, and two thirds of its half hour are left at B.
    night.takes("--date 2027-03-06 --hours 0:00-2:00", 60.0 + 20.0);
    night.takes("--date 2027-03-05 --hours 24:00-26:00", 80.0);
    night.gorg("info . --date 2027-03-01 --hours 0:00-2:00").ends(2, &["no service"]);
}

#[test]
fn nobody_boards_or_alights_where_the_feed_forbids_it() {
    let lines = [("Fast", 10, "A 0, B 2, C 4"), ("Slow", 20, "A 0, B 10, C 20")];
    let with = |flags: &str, pair| {
        feed(&lines, pair).changed("feed/stop_times.txt", "05:02:00,B,1,,", &format!("05:02:00,B,1,{flags}"))
    };
    with("1,0", "B,C,1").takes("", 10.0 + 10.0);
    with("1,0", "A,B,1").takes("", 5.0 + 2.0);
    with("0,1", "A,B,1").takes("", 10.0 + 10.0);
    with("1,1", "A,C,1").takes("", 5.0 + 4.0);
}

#[test]
fn platforms_belong_to_their_station_and_transfers_say_how_long_a_change_takes() {
    let stops = "stop_id,stop_name,stop_lat,stop_lon,location_type,parent_station\nA,Alm,50,8,,\nS,Börse,50.02,8,1,\n\
                 P,Gleis 1,50.02,8,0,S\nQ,Gleis 2,50.02,8,0,S\nE,Eingang,,,2,S\nC,Dom,50.04,8,,\n";
    let town = |pair| feed(&[("Red", 10, "A 0, P 4"), ("Blue", 10, "Q 0, C 6")], pair).with("feed/stops.txt", stops);
    let result = town("Börse,C,1").takes("", 5.0 + 6.0);
    assert_eq!((&result["edges"][0]["to"], result["edges"].as_array().unwrap().len()), (&json!("S"), 2));
    town("A,C,1").takes("", 9.0 + 5.0 + 11.0);
    let with = |row: &str| {
        town("A,C,1")
            .with("feed/transfers.txt", format!("from_stop_id,to_stop_id,transfer_type,min_transfer_time\n{row}\n"))
    };
    with("S,S,2,180").takes("", 28.0);
    with("S,S,2,180\nP,Q,2,60").takes("", 26.0);
    with("P,Q,3,").gorg("solve . --budget 0").ends(3, &["A", "C"]);
}

#[test]
fn places_and_zones_walk_to_their_stops() {
    // 0.0036 degrees north are 400 m, or five minutes.
    let minutes = 5.005 + 5.0 + 10.0;
    let by_place = red("").with("demand.csv", "from_lon,from_lat,to_lon,to_lat,trips\n8,49.9964,8,50.04,1\n");
    let by_zone =
        red("home,work,1").with("zones.csv", "id,lon,lat,people,jobs\nhome,8,49.9964,1,0\nwork,8,50.04,0,7\n");
    for (folder, arguments) in [(&by_place, ""), (&by_zone, ""), (&by_zone, "--gravity people,jobs")] {
        let result = folder.gorg(&format!("evaluate . {arguments} --json")).json();
        assert!((number(&result, "routing_cost") - minutes).abs() < 0.02, "{}", result["mean_trip"]);
    }
    by_zone.gorg("info . --gravity people,shops").ends(2, &["zones.csv", "shops"]);
}

#[test]
fn each_kind_of_proposal_does_what_it_says() {
    let rows = "Tunnel,500,T,A N D,5 3,8,\nTunnel,400,,,,,\nLane,40,,A B C,,,30%\nOften,25,red,,,5,\nTwin,5,U,Alm;Börse;Dom;Hafen,4 6 10,10,";
    let town = |pair| red(pair).proposing(rows).with("proposed-stops.csv", "id,name,lon,lat\nN,Neu,8.1,50.03\n");
    let folder = town("A,D,1");
    folder.takes("--existing", 25.0);
    assert_eq!(folder.takes("--projects Tunnel", 4.0 + 8.0)["building_cost"], 900.0);
    folder.takes("--projects Lane", 5.0 + 7.0 + 10.0);
    folder.takes("--projects Often", 2.5 + 20.0);
    folder.takes("--projects Twin", 2.5 + 20.0);
    // Eighteen departures an hour, and a lane for all of them.
    folder.takes("--projects Often,Twin,Lane", 30.0 / 18.0 + 17.0);
    town("D,Neu,1").takes("--projects Tunnel", 4.0 + 3.0);
}

#[test]
fn a_wrong_proposal_gets_its_line_and_a_remedy() {
    for (row, words) in [
        ("X,1,T,A Z,5,8,", &["'Z'", "proposed-stops.csv"][..]),
        ("X,1,T,A B C,5,8,", &["3 stop(s) and 1 time(s)"]),
        ("X,1,Rde,,,5,", &["'Rde'", "'Red'"]),
        ("X,1,Red,,,12,", &["every 10.0 minutes already"]),
        ("X,1,,A B,,,130%", &["30%"]),
        ("X,,Red,,,5,", &["has no cost"]),
    ] {
        red("A,D,1").proposing(row).is_refused(&[&["proposals.csv, line 2"], words].concat());
    }
    red("A,D,1")
        .changed("feed/stop_times.txt", "05:04:00,05:04:00", "5 past,")
        .is_refused(&["stop_times.txt, line 3", "5 past"]);
}

#[test]
fn a_detour_limit_concerns_only_the_pairs_with_demand() {
    let folder = red("A,B,1").proposing("Early,1,,A B,,,50%\nLate,1,,C D,,,90%");
    // The trip takes 9 minutes today, and 7 with the first project.
    assert_eq!(folder.json("solve . --budget 0 --max-detour 1.3")["status"], "optimal");
    assert_eq!(folder.json("solve . --budget 0 --max-detour 1.2")["status"], "infeasible");
    assert_eq!(folder.json("solve . --budget 1 --max-detour 1")["to_build"][0]["project"], "Early");
}

#[test]
fn the_town_is_solved_proved_and_read_back_in_terms_of_its_stations() {
    let (folder, town) = (Folder::new(), in_repository("instances/larkhaven").display().to_string());
    let files = ["a.json", "a.csv", "a.xlsx", "a.geojson", "a.gpkg"];
    let outputs = format!("-o {} -o a.html -o a.svg --pairs pairs.csv", files.join(" -o "));
    let best = folder.json(&format!("solve {town} --budget 60 --alternatives --certificate a.cert {outputs}"));
    folder.gorg(&format!("verify {town} a.cert")).ends(0, &["Verified"]);
    let projects = [
        ("Harbour line", 45),
        ("Orbital bus", 25),
        ("Hospital bus lane", 20),
        ("Blue more often", 15),
        ("Green more often", 12),
    ];
    let instance = gorg::Instance::load(&town).unwrap();
    let travel = |set: u32| {
        let chosen = || (0..5).filter(|bit| set >> bit & 1 == 1).map(|bit| projects[bit]);
        let design = gorg::Design::with_projects(&instance, chosen().map(|project| project.0)).unwrap();
        (chosen().map(|project| project.1).sum::<i32>() <= 60).then(|| instance.evaluate(&design).routing_cost)
    };
    assert_eq!(best["routing_cost"], (0..32).filter_map(travel).fold(f64::INFINITY, f64::min));
    for file in files {
        assert_eq!(folder.json(&format!("evaluate {town} {file}"))["routing_cost"], best["routing_cost"], "{file}");
    }
    for file in ["a.json", "a.csv", "a.geojson", "a.html", "a.svg", "pairs.csv"] {
        assert!(!folder.read(file).contains("CEN #"), "{file} names a stop of the model");
    }
    assert_eq!(folder.json(&format!("info {town}"))["components"], 1);
    folder.gorg(&format!("schedule {town} --budgets 20,60 -o s.html -o s.xlsx -o s.json")).ends(0, &[]);
    folder.gorg(&format!("evaluate {town} s.json")).ends(0, &["A trip takes"]);
    folder.gorg(&format!("lines {town}")).ends(2, &["not for a timetable"]);
}

#[test]
fn a_feed_reads_the_same_from_an_archive() {
    let plain = red("A,C,1");
    let names =
        ["stops", "calendar", "routes", "trips", "stop_times", "frequencies"].map(|name| format!("feed/{name}.txt"));
    let texts = names.each_ref().map(|name| format!("\u{feff}{}", plain.read(name).replace('\n', "\r\n")));
    let files: Vec<(&str, &str)> =
        names.iter().zip(&texts).map(|(name, text)| (name.as_str(), text.as_str())).collect();
    Folder::new()
        .with("gtfs.zip", crate::archives::zipped(&files))
        .with("demand.csv", plain.read("demand.csv"))
        .takes("", 15.0);
}

#[test]
fn what_departs_from_the_reference_is_read_or_named() {
    red("A,C,1").changed("feed/stop_times.txt", "stop_id", "Stop_ID").takes("", 15.0);
    let transfers = "from_stop_id;to_stop_id;transfer_type\nA;B;3\n";
    red("A,C,1").with("feed/transfers.txt", transfers).is_refused(&["transfers.txt, line 1", "commas"]);
    let two_lines = feed(&[("Red", 10, "A 0, C 10"), ("Blue", 10, "A 0, C 5")], "A,C,1");
    let folder = two_lines.changed("feed/trips.txt", "rBlue,week", "rBlue,Week");
    folder.gorg("info .").ends(0, &["left out 1 trip(s) whose service_id is in no calendar"]);
}
