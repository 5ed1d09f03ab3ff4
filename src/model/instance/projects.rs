//! Links that are built together or not at all.

use std::collections::HashMap;

use crate::model::{Design, Instance};

impl Instance {
    /// The links of each project in rising order, and the projects in that of their first links.
    pub(crate) fn projects(&self) -> Vec<Vec<usize>> {
        let mut projects: Vec<Vec<usize>> = Vec::new();
        let mut place_of = HashMap::new();
        for (index, name) in
            self.links.iter().enumerate().filter_map(|(index, link)| Some((index, link.project.as_deref()?)))
        {
            let place = *place_of.entry(name).or_insert(projects.len());
            if place == projects.len() {
                projects.push(Vec::new());
            }
            projects[place].push(index);
        }
        projects
    }

    /// A link that `design` lacks, although it has another of the same project.
    pub(crate) fn missing_part_of_project(&self, design: &Design) -> Option<usize> {
        let projects = self.projects();
        let begun = projects.iter().filter(|project| project.iter().any(|&link| design.contains(link)));
        begun.flatten().copied().find(|&link| !design.contains(link))
    }
}

impl Design {
    /// The same design with the rest of each project of which it has a part.
    pub(crate) fn with_whole_projects(self, instance: &Instance) -> Self {
        let mut projects = instance.projects();
        projects.retain(|project| project.iter().any(|&link| self.contains(link)));
        Self::with_links(instance, self.links().chain(projects.into_iter().flatten()))
    }
}
