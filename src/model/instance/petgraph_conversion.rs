//! Instances from and to the graphs of petgraph.

use petgraph::graph::{NodeIndex, UnGraph};
use petgraph::visit::{EdgeRef, GraphProp, IntoEdgeReferences, IntoNodeReferences, NodeIndexable, NodeRef};

use super::directions::Stated;
use crate::model::{Instance, InstanceBuilder, Link, Stop};

impl Instance {
    /// The stops and links as a graph, whose node and edge indices are theirs. The demand is not part of it.
    pub fn to_petgraph(&self) -> UnGraph<Stop, Link> {
        let mut graph = UnGraph::with_capacity(self.stops.len(), self.links.len());
        for stop in &self.stops {
            graph.add_node(stop.clone());
        }
        for link in &self.links {
            graph.add_edge(NodeIndex::new(link.from), NodeIndex::new(link.to), link.clone());
        }
        graph
    }
}

impl InstanceBuilder {
    /// Adds the nodes and edges of any petgraph graph, as the stops and links that the two functions make of their
    /// weights. A link's ends come from the graph, and a directed one counts as [`InstanceBuilder::directed`] says. Two nodes with one id are an error.
    ///
    /// ```
    /// use gorg::petgraph::graph::UnGraph;
    /// use gorg::{Instance, Link, Stop};
    ///
    /// let mut roads = UnGraph::new_undirected();
    /// let [mill, market] = ["Mill", "Market"].map(|name| roads.add_node(name));
    /// roads.add_edge(mill, market, 2.5);
    ///
    /// let mut town = Instance::builder();
    /// town.petgraph(&roads, |name| Stop::new(name), |&km| Link::of_length(km));
    /// let town = town.demand("Mill", "Market", 10.0).build()?;
    /// assert_eq!(town.to_petgraph()[market].id, "Market");
    /// # Ok::<(), gorg::Error>(())
    /// ```
    pub fn petgraph<G>(
        &mut self,
        graph: G,
        mut stop_of: impl FnMut(&G::NodeWeight) -> Stop,
        mut link_of: impl FnMut(&G::EdgeWeight) -> Link,
    ) -> &mut Self
    where
        G: IntoNodeReferences + IntoEdgeReferences + NodeIndexable + GraphProp,
    {
        let mut stop_of_node = vec![0; graph.node_bound()];
        let mut taken = std::collections::HashSet::new();
        for node in graph.node_references() {
            let stop = stop_of(node.weight());
            let index = self.intern(&stop.id);
            if !taken.insert(index) {
                self.refuse(format!("two nodes of the graph have the id '{}'; give each its own", stop.id));
            }
            self.stop(&stop.id, stop.name.as_deref(), stop.position);
            self.instance.stops[index].pass_through = stop.pass_through;
            stop_of_node[graph.to_index(node.id())] = index;
        }
        for edge in graph.edge_references() {
            let from = stop_of_node[graph.to_index(edge.source())];
            let to = stop_of_node[graph.to_index(edge.target())];
            let link = Link { from, to, ..link_of(edge.weight()) };
            // `to_petgraph` has each link once, with its direction in the weight.
            let stated = if link.one_way {
                Stated::OneWay
            } else if graph.is_directed() {
                Stated::Nothing
            } else {
                Stated::Undirected
            };
            self.push_row(link, stated);
        }
        if graph.is_directed() { self.directed() } else { self }
    }
}
