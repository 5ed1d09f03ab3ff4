//! The columns that gorg looks for, and the headers under which users bring them.

use crate::io::escape::quoted;
use crate::model::option_names::option_set_to;
use crate::model::{Error, Result};

/// One meaning that a column can have.
#[derive(Debug, PartialEq)]
pub(crate) struct Role {
    /// Its name in a [`NamedColumn`] and in messages.
    pub name: &'static str,
    /// Its headers in [`plain`] spelling. Those of an earlier group win over those of a later one.
    headers: &'static [&'static str],
    /// Failing those, a header may be one of these words with some of `padding` around it. Earlier groups win.
    cores: &'static [&'static str],
    padding: &'static str,
    /// For a coordinate: the words of which a header must begin or end with one, longest first. The rest is matched as above.
    axis: &'static str,
}

/// How far to go in recognising a header.
///
/// A composed header counts only where no listed one does, and never for an optional column. So teaching gorg more
/// words cannot change the meaning of a file that it has read before.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Match {
    /// One of a role's headers, perhaps with one of the [`ENDINGS`].
    Listed,
    /// Also one that is put together from common words, such as `o_zone_id` or `Trips/day`.
    Composed,
}

const fn role(name: &'static str, headers: &'static [&'static str]) -> Role {
    Role { name, headers, cores: &[], padding: "", axis: "" }
}

const STARTS: &str = "from source origin start tail u left init orig src o von de fromzone originzone";
const ENDS: &str = "to target destination end head v right term dest dst d nach bis tozone destinationzone";
const STARTS_BY_NUMBER: &str = "node1 stop1 station1 nodea stopa stationa a i";
const ENDS_BY_NUMBER: &str = "node2 stop2 station2 nodeb stopb stationb b j";
const LENGTHS: &str = "length distance len dist länge laenge entfernung distanz longueur km meters metres miles";
const TIMES: &str = "traveltime time duration minutes min runtime runningtime freeflowtime fahrzeit zeit";
/// From a link's first stop, which transport models call A, to its second.
const LENGTHS_FORWARDS: &str = "lengthab ablength distanceab abdistance";
const TIMES_FORWARDS: &str = "traveltimeab abtraveltime timeab abtime minutesab freeflowtimeab";

const AROUND_STOPS: &str = "node stop station zone taz place city point centroid id osmid no nr number code name";
const AROUND_LENGTHS: &str =
    "link edge segment road shape total in avg mean km m mi ft feet meter metre mile min minute sec second hour s h ab";
const AROUND_DEMANDS: &str = "sum summe of von total number num no n od per day daily hour hourly h week weekday weekly \
                              month year annual avg average peak am pm person transit s";
const MORE_STARTS: &str = "from source origin start tail orig src board boarding home upstream fnode o u a i";
const MORE_ENDS: &str = "to target destination end head dest dst alight alighting work downstream tnode d v b j";
const MORE_DEMANDS: &str = "demand trip passenger customer flow volume vol pax rider ridership journey commuter";

pub(crate) const FROM: Role = Role {
    cores: &[MORE_STARTS, "n1 id1 zone1 var1 rowlabels zeilenbeschriftungen"],
    padding: AROUND_STOPS,
    ..role("from", &["from", STARTS, STARTS_BY_NUMBER])
};
pub(crate) const TO: Role = Role {
    cores: &[MORE_ENDS, "n2 id2 zone2 var2"],
    padding: AROUND_STOPS,
    ..role("to", &["to", ENDS, ENDS_BY_NUMBER])
};
pub(crate) const LENGTH: Role = Role {
    cores: &[LENGTHS, "leng", TIMES],
    padding: AROUND_LENGTHS,
    ..role("length", &["length", LENGTHS, LENGTHS_FORWARDS, TIMES, TIMES_FORWARDS, "weight"])
};
pub(crate) const TIME: Role =
    Role { cores: &[TIMES, "fftt vdffftt vdffftt1"], headers: &[TIMES, TIMES_FORWARDS], ..LENGTH };
/// It is found by the header of the length, unless it is named.
pub(crate) const BACK_LENGTH: Role = role("back_length", &["backlength"]);
pub(crate) const COST: Role =
    role("cost", &["cost", "costs buildingcost buildcost constructioncost price kosten baukosten"]);
pub(crate) const BUILT: Role = role("built", &["built", "isbuilt existing exists bestand"]);
pub(crate) const LINK_ID: Role = role("link", &["linkid edgeid", "id", "link edge"]);
pub(crate) const PROJECT: Role = role("project", &["buildtogether", "project", "projectname"]);
pub(crate) const ORIGIN: Role = Role { name: "origin", ..FROM };
pub(crate) const DESTINATION: Role = Role { name: "destination", ..TO };
pub(crate) const DEMAND: Role = Role {
    name: "demand",
    headers: &[
        "demand",
        "trips passengers customers flow volume pax riders journeys nachfrage fahrgäste fahrten",
        "amount count value weight anzahl",
    ],
    cores: &[MORE_DEMANDS, "nachfrage fahrgäste fahrten", "total people person count freq size n"],
    padding: AROUND_DEMANDS,
    axis: "",
};
pub(crate) const STOP_ID: Role = Role {
    headers: &["stopid nodeid stationid", "id", "stop node station haltestelle", "code nr", NAMES],
    ..OTHER_STOP_ID
};
/// The ids of a list of stops that has names too, which [`STOP_ID`] would prefer.
pub(crate) const OTHER_STOP_ID: Role = Role {
    cores: &["osmid", "node stop station", "zone taz centroid", "n no rowlabels zeilenbeschriftungen"],
    padding: "id no nr number code",
    ..role("stop", &[])
};
pub(crate) const ZONE: Role = role("zone", &["zoneid", "zone taz"]);
/// The ids in a map of zones.
pub(crate) const ZONE_ID: Role = Role {
    cores: &["zone taz"],
    padding: "id no nr number code",
    ..role("zone", &["zoneid", "zone taz", "id", "code nr no", "name"])
};
pub(crate) const NODE_TYPE: Role = role("node_type", &["nodetype", "iscentroid"]);
pub(crate) const CRS: Role = role("crs", &["crs"]);
pub(crate) const ONE_WAY: Role = role("oneway", &["oneway", "directed"]);
/// It counts only where it is named, since it changes the question.
pub(crate) const FALLBACK: Role = role("fallback", &[]);
pub(crate) const UPGRADED: Role = role("upgraded", &[]);
pub(crate) const LINK_NAME: Role =
    role("link_name", &["linkname streetname roadname", "name", "street strasse straße"]);
pub(crate) const ALLOWED_USES: Role = role("allowed_uses", &["alloweduses"]);
pub(crate) const GEOMETRY: Role = role("geometry", &["geometry", "wkt geom"]);
pub(crate) const GEOMETRY_ID: Role = role("geometry_id", &["geometryid"]);
pub(crate) const LONG_LENGTH: Role = role("long_length", &["longlength"]);
pub(crate) const SPEED: Role = role("speed", &["speed"]);
pub(crate) const FREE_SPEED: Role = role("free_speed", &["freespeed"]);
pub(crate) const USE_GROUP: Role = role("use_group", &["usegroup"]);
pub(crate) const USES: Role = role("uses", &["uses"]);
/// Those of the proposals for a timetable.
pub(crate) const LINE: Role = role("line", &["line", "route"]);
pub(crate) const LINE_STOPS: Role = role("stops", &["stops", "stations"]);
pub(crate) const LINE_MINUTES: Role = role("minutes", &["minutes", "times"]);
pub(crate) const HEADWAY: Role = role("headway", &["headway"]);
pub(crate) const SPEED_UP: Role = role("speed_up", &["speedup"]);

const OF_ORIGIN: &[&str] = &["from origin start source orig src o von", "home pickup board 1 a"];
const OF_DESTINATION: &[&str] = &["to destination end target dest dst d nach", "work dropoff alight 2 b"];
const fn coordinate(name: &'static str, headers: &'static [&'static str], axis: &'static str) -> Role {
    Role { axis, ..role(name, headers) }
}
const LONGITUDES: &str = "longitude long lon lng";
/// The two ends of a trip.
pub(crate) const PLACES_IN_DEGREES: [Role; 4] = [
    coordinate("from_lon", OF_ORIGIN, LONGITUDES),
    coordinate("from_lat", OF_ORIGIN, "latitude lat"),
    coordinate("to_lon", OF_DESTINATION, LONGITUDES),
    coordinate("to_lat", OF_DESTINATION, "latitude lat"),
];
pub(crate) const PLACES_IN_PLANE: [Role; 4] = [
    coordinate("from_x", OF_ORIGIN, "easting xcoord x"),
    coordinate("from_y", OF_ORIGIN, "northing ycoord y"),
    coordinate("to_x", OF_DESTINATION, "easting xcoord x"),
    coordinate("to_y", OF_DESTINATION, "northing ycoord y"),
];

const RESOURCE: Role = role("resource", &[]);
const NAMES: &str = "name stopname nodename stationname longname";
pub(crate) const NAME: Role = role("name", &["name", NAMES, "label"]);
pub(crate) const X: Role = role("x", &["x xcoord xcoordinate easting"]);
pub(crate) const Y: Role = role("y", &["y ycoord ycoordinate northing"]);
pub(crate) const LON: Role = role("lon", &["lon lng long longitude stoplon"]);
pub(crate) const LAT: Role = role("lat", &["lat latitude stoplat"]);
pub(crate) const PASS_THROUGH: Role = role("pass_through", &["passthrough"]);

/// The roles in a file of links, of demand, of stops and of zones.
const ROLES: [&[&Role]; 4] = [
    &[&FROM, &TO, &LENGTH, &BACK_LENGTH, &COST, &BUILT, &LINK_ID, &LINK_NAME, &PROJECT, &ONE_WAY, &UPGRADED],
    &[
        &ORIGIN,
        &DESTINATION,
        &DEMAND,
        &FALLBACK,
        &PLACES_IN_DEGREES[0],
        &PLACES_IN_DEGREES[1],
        &PLACES_IN_DEGREES[2],
        &PLACES_IN_DEGREES[3],
        &PLACES_IN_PLANE[0],
        &PLACES_IN_PLANE[1],
        &PLACES_IN_PLANE[2],
        &PLACES_IN_PLANE[3],
    ],
    &[&STOP_ID, &NAME, &X, &Y, &LON, &LAT, &PASS_THROUGH],
    &[&ZONE_ID],
];

/// Words that may follow a header without changing its meaning, as in `from_stop_id` or `length_km`.
const ENDINGS: &str =
    "id stop node station stopid nodeid stationid km m mi ft min minutes s sec h eur usd perhour perday";

/// A wider line is a row of a matrix, and comparing all its cells with all headers would be slow.
const COLUMNS_SEARCHED: usize = 200;

/// Gives the column with some header a role. It is parsed from `ROLE=HEADER`, as in `length=km`. With no header, as
/// in `project=`, an optional role gets no column.
///
/// The links have the roles from, to, length, back_length, cost, built, link, link_name, project, oneway and upgraded. The demand has
/// origin, destination, demand and fallback, and for places from_lon, from_lat, to_lon and to_lat, or from_x and so on.
/// The stops have stop, name, x, y, lon, lat and pass_through, and a map of zones has zone.
#[derive(Clone, Debug)]
pub struct NamedColumn {
    role: &'static str,
    pub(in crate::io) header: String,
}

impl std::str::FromStr for NamedColumn {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let names: Vec<&str> = ROLES.concat().iter().map(|role| role.name).collect();
        let named = text.split_once('=').and_then(|(role, header)| {
            let role = names.iter().find(|name| name.eq_ignore_ascii_case(role.trim()))?;
            Some(Self { role, header: header.trim().to_owned() })
        });
        named.ok_or_else(|| Error::invalid(format!("write ROLE=HEADER, with a role of {}", names.join(", "))))
    }
}

/// The role and the name by which to look for the column of a resource.
pub(crate) fn resource_column(header: &str) -> (&'static Role, [NamedColumn; 1]) {
    (&RESOURCE, [NamedColumn { role: RESOURCE.name, header: header.to_owned() }])
}

impl Role {
    /// The header that the user named for this role.
    pub fn named<'a>(&self, named: &'a [NamedColumn]) -> Option<&'a str> {
        named.iter().rfind(|column| column.role == self.name).map(|column| column.header.as_str())
    }

    /// The column of `header` that has this role, if any. It is an error if several could, or if one that was named is missing.
    pub fn column(
        &self,
        header: &[String],
        named: &[NamedColumn],
        widest: Match,
    ) -> std::result::Result<Option<usize>, String> {
        match self.claimants(header, named, widest)[..] {
            [] if self.named(named).is_none_or(str::is_empty) => Ok(None),
            [] => Err(self.missing(header, named)),
            [only] => Ok(Some(only)),
            [first, second, ..] => Err(format!(
                "both {} and {} could be the column '{}'; rename one, or choose with {}",
                quoted(&header[first]),
                quoted(&header[second]),
                self.name,
                self.option()
            )),
        }
    }

    /// `word` without the axis of a coordinate, and empty if it lacks that.
    fn without_axis<'a>(&self, word: &'a str) -> &'a str {
        self.axis
            .split(' ')
            .find_map(|axis| word.strip_suffix(axis).or_else(|| word.strip_prefix(axis)))
            .unwrap_or_default()
    }

    /// The columns of `header` with the best claim to this role.
    pub fn claimants(&self, header: &[String], named: &[NamedColumn], widest: Match) -> Vec<usize> {
        let header = &header[..header.len().min(COLUMNS_SEARCHED)];
        let words: Vec<String> = header.iter().map(|cell| plain(cell)).collect();
        let columns_where = |fits: &dyn Fn(usize) -> bool| {
            let found: Vec<usize> = (0..header.len()).filter(|&column| fits(column)).collect();
            (!found.is_empty()).then_some(found)
        };
        let found = match self.named(named).map(|wanted| (wanted, plain(wanted))) {
            Some(("", _)) => None,
            Some((wanted, word)) => columns_where(&|column| header[column] == wanted)
                .or_else(|| columns_where(&|column| !word.is_empty() && words[column] == word)),
            None => {
                let with = |group: &str, fits: &dyn Fn(&str, &str) -> bool| {
                    columns_where(&|column| {
                        group.split(' ').any(|name| fits(self.without_axis(&words[column]), name))
                            && !self.is_taken(&header[column], named)
                    })
                };
                let listed = |group: &&str| with(group, &|word, name| word == name).or_else(|| with(group, &extends));
                let composed = |group: &&str| {
                    // Of `origin_code` and `origin_name`, the first is the id.
                    with(group, &|word, core| !word.contains("name") && self.is_composed(word, core))
                        .or_else(|| with(group, &|word, core| self.is_composed(word, core)))
                };
                let cores = if widest == Match::Composed { self.cores } else { &[] };
                self.headers.iter().find_map(listed).or_else(|| cores.iter().find_map(composed))
            }
        };
        found.unwrap_or_default()
    }

    /// Whether `word` is `core` with this role's padding around it.
    fn is_composed(&self, word: &str, core: &str) -> bool {
        const MOST_WORDS: usize = 4;
        word.match_indices(core).any(|(at, _)| {
            [&word[..at], &word[at + core.len()..]].into_iter().all(|rest| self.is_padding(rest, MOST_WORDS))
        })
    }

    fn is_padding(&self, text: &str, most_words: usize) -> bool {
        let mut rests = self.padding.split_whitespace().filter_map(|word| text.strip_prefix(word));
        text.is_empty() || (most_words > 0 && rests.any(|rest| self.is_padding(rest, most_words - 1)))
    }

    /// Whether the user gave `header` to another role of the same file.
    fn is_taken(&self, header: &str, named: &[NamedColumn]) -> bool {
        let of_this_file = ROLES.iter().find(|roles| roles.iter().any(|role| role.name == self.name));
        of_this_file.is_some_and(|roles| roles.iter().any(|role| role.named(named) == Some(header)))
    }

    /// The option that names this role's column.
    pub fn option(&self) -> String {
        option_set_to("columns", format!("{}=HEADER", self.name))
    }

    /// Says that `header` lacks this role, and how to name its column.
    pub fn missing(&self, header: &[String], named: &[NamedColumn]) -> String {
        let listed = header.iter().take(20).map(|cell| quoted(cell)).collect::<Vec<_>>().join(", ");
        match self.named(named) {
            Some(wanted) => format!("there is no column {}; the header has {listed}", quoted(wanted)),
            None => format!("no column is called '{}' among {listed}; name it with {}", self.name, self.option()),
        }
    }
}

/// Whether a column of lengths with this `heading` holds travel times.
pub(crate) fn is_time(heading: &str) -> bool {
    !TIME.claimants(&[heading.to_owned()], &[], Match::Composed).is_empty()
}

/// A header in lower case, without punctuation or a unit in brackets.
pub(in crate::io) fn plain(header: &str) -> String {
    let words = header.split(['(', '[']).next().unwrap_or_default();
    words.chars().take(100).filter(|letter| letter.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// Whether `word` is `name` with one of the [`ENDINGS`].
fn extends(word: &str, name: &str) -> bool {
    name.len() > 1 && word.strip_prefix(name).is_some_and(|rest| ENDINGS.split(' ').any(|ending| ending == rest))
}

/// In [`plain`] spelling.
const LABELS_OF_TOTALS: &str = "all total totals grandtotal totalresult rowtotal columntotal subtotal sum summe gesamt insgesamt \
                                gesamtsumme gesamtergebnis ergebnis totalgénéral totalgeneral totale totaal eindtotaal";

/// Whether `cell` reads like the label of a total. A stop of that name is still a stop.
pub(crate) fn is_total_label(cell: &str) -> bool {
    let word = plain(cell.trim_matches(['(', ')']));
    LABELS_OF_TOTALS.split_whitespace().any(|label| label == word)
}
