//! Finds the link that stands for a name in a rule.

use std::collections::HashMap;

use crate::model::Instance;
use crate::model::option_names::option;

/// A name that is less like the unknown one than this is no suggestion.
const MIN_LIKENESS: f64 = 0.5;

pub(super) struct Names<'a> {
    instance: &'a Instance,
    /// The links of each project and of each id.
    links: HashMap<&'a str, Vec<usize>>,
}

impl<'a> Names<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        let own =
            instance.links.iter().enumerate().flat_map(|(index, link)| {
                [&link.project, &link.id].into_iter().flatten().map(move |name| (name, index))
            });
        let mut links: HashMap<&str, Vec<usize>> = HashMap::new();
        for (name, link) in own.chain(instance.merged_link_ids.iter().map(|(id, link)| (id, *link))) {
            links.entry(name).or_default().push(link);
        }
        Self { instance, links }
    }

    pub fn has(&self, name: &str) -> bool {
        self.links.contains_key(name)
    }

    pub fn has_numbers(&self) -> bool {
        self.links.keys().any(|name| name.parse::<f64>().is_ok())
    }

    /// A link that is built exactly if `name` is. Where an existing link and its upgrade share an id, it is the upgrade.
    pub fn link(&self, name: &str) -> Result<usize, String> {
        let all = &self.instance.links;
        let links = self.links.get(name).ok_or_else(|| self.unknown(name))?;
        let first = links.iter().copied().find(|&link| !all[link].built).unwrap_or(links[0]);
        let comes_with_first = |&link: &usize| {
            link == first || all[link].built || (all[link].project.is_some() && all[link].project == all[first].project)
        };
        if !links.iter().all(comes_with_first) {
            return Err(format!("'{name}' names several links that are not built together; give each its own name"));
        }
        let is_itself = all[first].project.is_some() || (all[first].built && all[first].id.as_deref() == Some(name));
        if !is_itself && self.instance.stand_ins.contains(&first) {
            let remedy = format!("name it in {} when the instance is read", option("keep_links"));
            return Err(format!("the link '{name}' was merged with another between the same stops; {remedy}"));
        }
        Ok(first)
    }

    /// [`Names::link`], or all new pieces of a line on a map that was split at its junctions.
    pub fn links(&self, name: &str) -> Result<Vec<usize>, String> {
        let all = &self.instance.links;
        let mut new: Vec<usize> =
            self.links.get(name).into_iter().flatten().copied().filter(|&link| !all[link].built).collect();
        new.dedup();
        let is_piece = |&link: &usize| {
            all[link].feature.is_some() && all[link].feature == all[new[0]].feature && all[link].project.is_none()
        };
        if new.len() > 1 && new.iter().all(is_piece) { Ok(new) } else { Ok(vec![self.link(name)?]) }
    }

    fn unknown(&self, name: &str) -> String {
        let likeness =
            |known: &str| strsim::normalized_damerau_levenshtein(&known.to_lowercase(), &name.to_lowercase());
        let scored = self.links.keys().map(|&known| (likeness(known), known));
        let hint = match scored.max_by(|a, b| a.0.total_cmp(&b.0).then(b.1.cmp(a.1))) {
            Some((likeness, known)) if likeness >= MIN_LIKENESS => format!("did you mean '{known}'?"),
            Some(_) => "give a project's name or a link_id".to_owned(),
            None => "give the links a column link_id or project".to_owned(),
        };
        format!("no project and no link is called '{name}'; {hint}")
    }
}
