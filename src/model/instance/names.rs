//! What people call a stop, a street or a project.

use crate::model::{Instance, Link, Stop};

impl Instance {
    /// Its name, or up to two of the streets that meet there, or else its id.
    pub(crate) fn name_of_stop(&self, stop: usize) -> String {
        self.stops[stop].name.clone().or_else(|| self.junction(stop)).unwrap_or_else(|| self.stops[stop].id.clone())
    }

    /// The same with the id after a name. Two stops may share a name, and the id leads back to the user's files.
    pub(crate) fn name_and_id(&self, stop: usize) -> String {
        match &self.stops[stop] {
            Stop { id, name: Some(name), .. } => format!("{name} ({id})"),
            _ => self.name_of_stop(stop),
        }
    }

    /// Two stops, with an arrow if the direction matters.
    pub(crate) fn name_of_pair(&self, from: usize, to: usize, is_one_way: bool) -> String {
        format!("{} {} {}", self.name_and_id(from), if is_one_way { "→" } else { "–" }, self.name_and_id(to))
    }

    fn junction(&self, stop: usize) -> Option<String> {
        let mut names = self.named_links_at(stop).iter().map(|&link| self.links[link].name.as_deref());
        let first = names.next()??;
        Some(
            names
                .flatten()
                .find(|&name| name != first)
                .map_or(first.to_owned(), |second| format!("{first} / {second}")),
        )
    }

    /// That of the project, the street or the single link that has these `links`.
    pub(crate) fn name_of_item(&self, links: &[usize]) -> String {
        let Link { from, to, one_way, ref project, ref name, ref id, .. } = self.links[links[0]];
        if let Some(project) = project {
            return project.clone();
        }
        let candidates = self.links_between(from, to).iter().filter(|&&link| !self.links[link].built);
        match (name, self.course(links, name.as_deref()), id) {
            (Some(name), course, _) => format!("{name}{}", course.unwrap_or_default()),
            (None, Some(course), _) => format!("Unnamed link{course}"),
            (None, None, Some(id)) if candidates.count() > 1 => {
                format!("{}, link {id}", self.name_of_pair(from, to, one_way))
            }
            _ => self.name_of_pair(from, to, one_way),
        }
    }

    /// Where `street` runs, by the names of its end stops or of the streets that it meets there. `None` unless some link at
    /// an end has a name.
    fn course(&self, street: &[usize], name: Option<&str>) -> Option<String> {
        let ends = self.ends_of(street).filter(|ends| ends.iter().any(|&end| !self.named_links_at(end).is_empty()))?;
        let landmark = |stop: usize| {
            let mut others = self.named_links_at(stop).iter().filter_map(|&link| self.links[link].name.as_deref());
            self.stops[stop].name.as_deref().or_else(|| others.find(|&other| Some(other) != name))
        };
        match ends.map(landmark) {
            [Some(from), Some(to)] if from != to => Some(format!(", from {from} to {to}")),
            [Some(only), None] | [None, Some(only)] => Some(format!(", from {only}")),
            [Some(both), Some(_)] => Some(format!(", with both ends on {both}")),
            [None, None] => None,
        }
    }
}
