//! Reads GraphML, as NetworkX and OSMnx write it. Only the five entities of XML itself are known, so none expands.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesRef, BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::io::escape::quoted;
use crate::io::files;
use crate::io::gis::geometry::Geometry;
use crate::io::gis::layer::{Layer, StatedCrs, set};
use crate::io::gis::map::Map;
use crate::io::gis::well_known::from_text;
use crate::io::read::collector::Checked;
use crate::io::table::is_missing;
use crate::io::text::{CodePage, TextFile};
use crate::model::geography::Attribute;
use crate::model::limits::{MAX_LINKS, MAX_STOPS, at_most};
use crate::model::{Position, Result};

const MAX_DEPTH: usize = 64;

/// The column that has a node's id.
const NODE_ID: &str = "node_id";

pub(super) fn declared_encoding(path: &Path) -> Option<CodePage> {
    match Reader::from_str(&String::from_utf8_lossy(&files::opening(path))).read_event() {
        Ok(Event::Decl(declaration)) => declaration.encoding()?.ok()?.parse().ok(),
        _ => None,
    }
}

pub(super) fn read(file: &TextFile) -> Result<Map> {
    let mut graph = Graph::new(file);
    let mut reader = Reader::from_str(&file.text);
    reader.config_mut().expand_empty_elements = true;
    loop {
        let outcome = match reader.read_event() {
            Ok(Event::Eof) if graph.depth == 0 && graph.graphs > 0 => {
                return graph.finish().map_err(|reason| file.error(reason));
            }
            Ok(Event::Eof) if graph.depth == 0 => Err("this is no GraphML, since it has no element 'graph'".to_owned()),
            Ok(Event::Eof) => Err("the GraphML is cut short; save it again".to_owned()),
            Ok(event) => graph.take(&event),
            Err(error) => Err(format!("the GraphML is damaged or cut short ({error}); save it again")),
        };
        outcome.map_err(|reason| file.error_at(file.line_of(reader.buffer_position() as usize), reason))?;
    }
}

/// A declared attribute.
#[derive(Clone)]
struct Key {
    name: String,
    owner: String,
    kind: String,
    default: Option<String>,
}

#[derive(Default)]
struct Element {
    id: Option<String>,
    /// Those of an edge.
    ends: [String; 2],
    is_directed: bool,
    row: Vec<Attribute>,
    geometry: Geometry,
}

#[derive(Clone, Copy, PartialEq)]
enum Owner {
    Graph,
    Node,
    Edge,
}

struct Graph {
    depth: usize,
    graphs: usize,
    is_directed: bool,
    keys: Vec<Key>,
    key_of: HashMap<String, usize>,
    /// The element that is being read, the key of its datum that is, and the text of that so far.
    owner: Owner,
    element: Element,
    key: Option<usize>,
    text: String,
    nodes: Vec<Element>,
    edges: Vec<Element>,
    stops: Layer,
    links: Layer,
}

impl Graph {
    fn new(file: &TextFile) -> Self {
        Self {
            depth: 0,
            graphs: 0,
            is_directed: false,
            keys: Vec::new(),
            key_of: HashMap::new(),
            owner: Owner::Graph,
            element: Element::default(),
            key: None,
            text: String::new(),
            nodes: Vec::new(),
            edges: Vec::new(),
            stops: Layer::new(&file.path, "node"),
            links: Layer::new(&file.path, "edge"),
        }
    }

    fn take(&mut self, event: &Event<'_>) -> Checked<()> {
        match event {
            Event::Start(tag) => {
                self.depth += 1;
                at_most(self.depth, MAX_DEPTH, "elements within each other")?;
                self.open(tag)?;
            }
            Event::End(tag) => {
                self.depth -= 1;
                self.close(tag.local_name().as_ref())?;
            }
            Event::Text(text) if self.key.is_some() => self.text.push_str(text),
            Event::CData(text) if self.key.is_some() => self.text.push_str(text),
            Event::GeneralRef(entity) => self.text.push_str(&resolved(entity)?),
            _ => {}
        }
        Ok(())
    }

    fn open(&mut self, tag: &BytesStart<'_>) -> Checked<()> {
        let optional = |name: &str| -> Checked<Option<String>> {
            let refuse = |error: &dyn std::fmt::Display| format!("the attribute '{name}' cannot be read: {error}");
            let Some(attribute) = tag.try_get_attribute(name).map_err(|error| refuse(&error))? else { return Ok(None) };
            attribute
                .normalized_value(XmlVersion::Implicit1_0)
                .map(|text| Some(text.into_owned()))
                .map_err(|error| refuse(&error))
        };
        let required = |name: &str| optional(name)?.ok_or_else(|| format!("an element lacks its attribute '{name}'"));
        match tag.local_name().as_ref() {
            "key" => {
                let id = required("id")?;
                let (name, owner) =
                    (optional("attr.name")?.unwrap_or(id.clone()), optional("for")?.unwrap_or("all".to_owned()));
                self.key_of.insert(id, self.keys.len());
                self.keys.push(Key { name, owner, kind: optional("attr.type")?.unwrap_or_default(), default: None });
            }
            "default" => (self.key, self.text) = (self.keys.len().checked_sub(1), String::new()),
            "data" => {
                let id = required("key")?;
                let key = self.key_of.get(&id).ok_or_else(|| format!("the key {} is not declared", quoted(&id)))?;
                self.key = Some(*key);
                self.text.clear();
            }
            "graph" if self.graphs > 0 => {
                return Err("there are several or nested graphs; save one flat graph".to_owned());
            }
            "graph" => (self.graphs, self.is_directed) = (1, optional("edgedefault")?.as_deref() == Some("directed")),
            "hyperedge" => return Err("a hyperedge is no link; replace it with edges".to_owned()),
            "node" => self.begin(Owner::Node, Element { id: Some(required("id")?), ..Element::default() })?,
            "edge" => {
                let is_directed = optional("directed")?.map_or(self.is_directed, |text| text == "true" || text == "1");
                let ends = [required("source")?, required("target")?];
                self.begin(Owner::Edge, Element { id: optional("id")?, ends, is_directed, ..Element::default() })?;
            }
            _ => {}
        }
        Ok(())
    }

    fn begin(&mut self, owner: Owner, element: Element) -> Checked<()> {
        (self.owner, self.element) = (owner, element);
        let name = if owner == Owner::Node { "node" } else { "edge" };
        for key in 0..self.keys.len() {
            if let Some(default) =
                self.keys[key].default.clone().filter(|_| [name, "all"].contains(&&*self.keys[key].owner))
            {
                self.assign(key, &default)?;
            }
        }
        Ok(())
    }

    fn close(&mut self, name: &str) -> Checked<()> {
        match (name, self.key) {
            ("default", Some(key)) => (self.keys[key].default, self.key) = (Some(self.text.clone()), None),
            ("data", Some(key)) => {
                let text = std::mem::take(&mut self.text);
                self.assign(key, &text)?;
                (self.key, self.text) = (None, text);
            }
            ("node" | "edge", _) => {
                let list = if name == "node" { &mut self.nodes } else { &mut self.edges };
                list.push(std::mem::take(&mut self.element));
                self.owner = Owner::Graph;
                at_most(self.nodes.len(), MAX_STOPS, "nodes").and(at_most(self.edges.len() / 2, MAX_LINKS, "edges"))?;
            }
            _ => {}
        }
        Ok(())
    }

    fn assign(&mut self, key: usize, text: &str) -> Checked<()> {
        let (Key { name, kind, .. }, text) = (&self.keys[key], text.trim());
        let value = || match kind.as_str() {
            "boolean" if ["true", "false"].contains(&&*text.to_lowercase()) => Some(Attribute::Flag(text.len() == 4)),
            "int" | "long" => text.parse().ok().map(Attribute::Integer),
            "float" | "double" => text.parse().ok().map(Attribute::real),
            _ => None,
        };
        let layer = match (self.owner, name.as_str()) {
            (Owner::Graph, "crs") if !is_missing(text) => {
                self.links.crs = StatedCrs::Text(text.to_owned());
                return Ok(());
            }
            (Owner::Graph, _) => return Ok(()),
            (Owner::Edge, "geometry") => {
                self.element.geometry = if is_missing(text) { Geometry::Empty } else { from_text(text)? };
                return Ok(());
            }
            (Owner::Edge, _) => &mut self.links,
            (Owner::Node, _) => &mut self.stops,
        };
        set(&mut self.element.row, layer.column_named(name)?, value().unwrap_or_else(|| Attribute::text(text)));
        Ok(())
    }

    fn finish(mut self) -> Checked<Map> {
        // A multigraph has the key of each edge there, which is no id.
        let mut ids = HashSet::new();
        let has_ids = self.edges.len() > 1
            && self.edges.iter().all(|edge| edge.id.as_ref().is_some_and(|id| ids.insert(id.clone())));
        let has_own_column = self.links.attributes.columns.iter().any(|column| column == "id");
        let id_column = (has_ids && !has_own_column).then(|| self.links.column_named("id")).transpose()?;
        let mut node_of: HashMap<String, usize> = HashMap::new();
        for (number, node) in self.nodes.iter().enumerate() {
            node_of.entry(node.id.clone().unwrap_or_default()).or_insert(number);
        }
        let mut edges = Vec::new();
        for mut edge in std::mem::take(&mut self.edges) {
            // NetworkX takes an edge for a declaration of its nodes.
            let ends = edge.ends.map(|id| {
                *node_of.entry(id).or_insert_with_key(|id| {
                    self.nodes.push(Element { id: Some(id.clone()), ..Element::default() });
                    self.nodes.len() - 1
                })
            });
            edges.push((ends, edge.is_directed));
            id_column
                .zip(edge.id)
                .into_iter()
                .for_each(|(column, id)| set(&mut edge.row, column, Attribute::text(&id)));
            self.links.push(edge.row, edge.geometry)?;
        }
        self.add_stops()?;
        Ok(Map { layer: self.links, stops: Some(self.stops), edges: Some(edges) })
    }

    /// Some graphs of OSMnx have lon and lat on a few nodes only, so the pair that places the most nodes counts.
    fn add_stops(&mut self) -> Checked<()> {
        const PAIRS: [[&str; 2]; 3] = [["longitude", "latitude"], ["lon", "lat"], ["x", "y"]];
        let columns = &self.stops.attributes.columns;
        let position = |node: &Element, pair: [&str; 2]| {
            let [x, y] = pair.map(|name| match node.row.get(columns.iter().position(|column| column == name)?)? {
                Attribute::Integer(number) => Some(*number as f64),
                Attribute::Real(number) => Some(*number),
                Attribute::Text(text) => text.parse().ok().filter(|number: &f64| number.is_finite()),
                _ => None,
            });
            Some(Position { x: x?, y: y? })
        };
        let placed = |pair: &[&str; 2]| self.nodes.iter().filter_map(|node| position(node, *pair)).count();
        let pair = PAIRS.into_iter().max_by_key(placed).unwrap_or_default();
        let positions: Vec<Option<Position>> = self.nodes.iter().map(|node| position(node, pair)).collect();
        self.stops.crs = if pair[0] == "x" { self.links.crs.clone() } else { StatedCrs::Implied };
        let id_column = self.stops.column_named(NODE_ID)?;
        for (mut node, position) in std::mem::take(&mut self.nodes).into_iter().zip(positions) {
            set(&mut node.row, id_column, Attribute::text(&node.id.unwrap_or_default()));
            self.stops.push(node.row, Geometry::of_points(position.as_slice()))?;
        }
        Ok(())
    }
}

fn resolved(entity: &BytesRef<'_>) -> Checked<String> {
    let letter = entity.resolve_char_ref().ok().flatten().map(String::from);
    letter.or_else(|| resolve_xml_entity(entity).map(str::to_owned)).ok_or_else(|| {
        format!("the entity {} is not expanded; write its text in its place", quoted(&format!("&{};", &**entity)))
    })
}
