//! The source keeps to the table in ARCHITECTURE.md, and its files import each other in no circle.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use petgraph::algo::tarjan_scc;
use petgraph::graphmap::DiGraphMap;

/// A module's path from the crate's root.
type ModulePath = Vec<String>;

/// The code of each module, without comments and tests.
fn modules(source: &str) -> BTreeMap<ModulePath, String> {
    fn visit(folder: &Path, path: &[String], modules: &mut BTreeMap<ModulePath, String>) {
        for file in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
            let name = file.file_stem().unwrap().to_str().unwrap().to_owned();
            let inner = if name == "mod" { path.to_vec() } else { [path, std::slice::from_ref(&name)].concat() };
            if name == "tests" {
                continue;
            } else if file.is_dir() {
                visit(&file, &inner, modules);
            } else if file.extension().unwrap() == "rs" && !["lib", "main"].contains(&name.as_str()) {
                let text = fs::read_to_string(file).unwrap();
                let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap().lines();
                modules.insert(
                    inner,
                    code.filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join("\n"),
                );
            }
        }
    }
    let mut modules = BTreeMap::new();
    visit(&Path::new(env!("CARGO_MANIFEST_DIR")).join(source), &[], &mut modules);
    modules
}

/// Each row's module with those that it may use, in the order of the table.
fn table() -> Vec<(String, BTreeSet<String>)> {
    let row = |line: &str| {
        let (module, rest) = line.strip_prefix("| `src/")?.split_once("/` |")?;
        let may_use = rest.split('|').nth(1)?.split('`').skip(1).step_by(2).map(str::to_owned).collect();
        Some((module.to_owned(), may_use))
    };
    include_str!("../ARCHITECTURE.md").lines().filter_map(row).collect()
}

/// The paths in `tree`, which starts with something like `a::{b, c::d}`. It is consumed that far.
fn paths_in(tree: &mut &str) -> Vec<ModulePath> {
    *tree = tree.trim_start();
    if let Some(rest) = tree.strip_prefix('{') {
        *tree = rest;
        let mut paths = Vec::new();
        while !tree.starts_with('}') {
            paths.extend(paths_in(tree));
            *tree = tree[tree.find([',', '}']).unwrap()..].trim_start_matches(',').trim_start();
        }
        *tree = &tree[1..];
        return paths;
    }
    let (name, rest) = tree.split_at(tree.find(|letter: char| !letter.is_alphanumeric() && letter != '_').unwrap());
    *tree = rest.strip_prefix("::").unwrap_or(rest);
    let tails = if rest.starts_with("::") { paths_in(tree) } else { vec![Vec::new()] };
    tails.into_iter().map(|tail| [vec![name.to_owned()], tail].concat()).collect()
}

/// What the code of `module` names through `crate::` or `super::`, as paths from the crate's root.
fn imports(module: &[String], code: &str) -> Vec<ModulePath> {
    let starts = code.match_indices("crate::").chain(code.match_indices("super::")).map(|(start, _)| start);
    let paths = starts
        .filter(|&start| !code[..start].ends_with("::") && !code[..start].ends_with("(in "))
        .flat_map(|start| paths_in(&mut &code[start..]));
    let resolve = |path: ModulePath| {
        let ups = path.iter().take_while(|part| *part == "super").count();
        if ups == 0 { path[1..].to_vec() } else { [&module[..module.len() - ups], &path[ups..]].concat() }
    };
    paths.map(resolve).collect()
}

#[test]
fn the_table_lists_every_module_with_exactly_those_that_it_uses() {
    let mut used: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
    for (module, code) in modules("src") {
        let others = imports(&module, &code).into_iter().map(|path| path[0].clone()).filter(|name| *name != module[0]);
        used.entry(module[0].clone()).or_default().extend(others);
    }
    assert_eq!(used, table().into_iter().collect());
}

#[test]
fn each_module_uses_only_those_above_it_in_the_table() {
    let mut above = BTreeSet::new();
    for (module, may_use) in table() {
        assert!(may_use.is_subset(&above), "{module} may use {may_use:?}");
        above.insert(module);
    }
}

/// The sets of files among `modules` that import each other in a circle.
fn circles(modules: &BTreeMap<ModulePath, String>) -> Vec<Vec<&[String]>> {
    let mut graph = DiGraphMap::<&[String], ()>::new();
    for (module, code) in modules {
        let children = modules.keys().filter(|child| child[..child.len() - 1] == module[..]);
        for path in imports(module, code).iter().chain(children) {
            if let Some((file, _)) = (1..=path.len()).rev().find_map(|length| modules.get_key_value(&path[..length])) {
                graph.add_edge(module, file, ());
            }
        }
    }
    assert!(graph.edge_count() > 10);
    tarjan_scc(&graph).into_iter().filter(|files| files.len() > 1).collect()
}

#[test]
fn the_files_outside_the_model_form_no_circle() {
    for source in ["src", "check/src", "graph/src", "cuts/src", "python/src"] {
        let mut modules = modules(source);
        // An instance, its designs and their options have methods that take each other.
        modules.retain(|module, _| source != "src" || module[0] != "model");
        assert_eq!(circles(&modules), Vec::<Vec<&[String]>>::new(), "in {source}");
    }
}

#[test]
fn only_the_command_and_the_laboratory_know_its_flags() {
    for (module, code) in
        modules("src").iter().filter(|(module, _)| !["cli", "flags", "lab"].contains(&module[0].as_str()))
    {
        let is_flag =
            |(start, _): (usize, &str)| code[start + 2..].starts_with(|letter: char| letter.is_ascii_lowercase());
        assert!(!code.match_indices("--").any(is_flag), "{module:?} names a flag");
    }
}
