//! A module uses only those above it, and no files import one another in a ring.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

/// As in `docs/architecture.md`.
const LAYERS: &str = "failure doubt digits text lanes settings observer stop progress logging launcher sockets cli job mesh record \
                      model certificate material linear fem water solve adapt output report verify run fuzz";

type Module = Vec<String>;

/// The source of each module, without its tests.
fn read(directory: &Path, parent: &[String], sources: &mut BTreeMap<Module, String>) {
    for path in fs::read_dir(directory).unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_stem().unwrap().to_str().unwrap();
        let module = if name == "mod" { parent.to_vec() } else { [parent, &[name.to_owned()]].concat() };
        match name {
            "tests" | "lib" | "main" => {}
            _ if path.is_dir() => read(&path, &module, sources),
            _ => drop(
                sources
                    .insert(module, fs::read_to_string(&path).unwrap().split("mod tests {").next().unwrap().to_owned()),
            ),
        }
    }
}

/// The paths that a file's `use` lines name within the crate.
fn imports(module: &[String], source: &str) -> Vec<Module> {
    let statements = source.split("\nuse ").skip(1).chain(source.split("\npub use ").skip(1));
    let mut found = Vec::new();
    for statement in statements.map(|rest| rest.split(';').next().unwrap()) {
        let (stem, list) = statement.split_once('{').unwrap_or((statement, ""));
        for item in list.trim_end_matches('}').split(',') {
            let mut path = module.to_vec();
            for part in
                stem.split("::").chain(item.trim().split("::")).filter(|part| !part.is_empty() && *part != "self")
            {
                match part {
                    "crate" => path.clear(),
                    "super" => drop(path.pop()),
                    _ => path.push(part.to_owned()),
                }
            }
            found.push(path);
        }
    }
    found
}

/// For each file, the others that define what it imports.
fn dependencies() -> BTreeMap<Module, BTreeSet<Module>> {
    let mut sources = BTreeMap::new();
    read(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), &[], &mut sources);
    let file_of =
        |path: &[String]| (0..=path.len()).rev().map(|end| path[..end].to_vec()).find(|own| sources.contains_key(own));
    let definer = |mut path: Module| loop {
        let file = file_of(&path)?;
        let passed_on = imports(&file, &sources[&file]).into_iter().find(|other| {
            other.len() > file.len() + 1
                && other.starts_with(&file)
                && (other.last() == path.get(file.len()) || other[other.len() - 1] == "*")
        });
        match passed_on.filter(|other| file_of(other).is_some_and(|own| own != file) && path.len() > file.len()) {
            Some(other) => path = other,
            None => return Some(file),
        }
    };
    let used = |module: &Module, source| {
        imports(module, source).into_iter().filter_map(definer).filter(|other| other != module).collect()
    };
    sources.iter().map(|(module, source)| (module.clone(), used(module, source))).collect()
}

#[test]
fn a_module_uses_only_those_above_it() {
    let depth = |module: &Module| {
        LAYERS
            .split_whitespace()
            .position(|name| name == module[0])
            .unwrap_or_else(|| panic!("{module:?} has no layer"))
    };
    let all = dependencies();
    assert!(all[&vec!["adapt".to_owned(), "track".to_owned()]].contains(&vec!["solve".to_owned(), "limit".to_owned()]));
    let upward: Vec<_> = all
        .iter()
        .flat_map(|(user, used)| used.iter().map(move |own| (user, own)))
        .filter(|(user, own)| depth(own) > depth(user))
        .collect();
    assert!(upward.is_empty(), "{upward:?}");
}

#[test]
fn no_files_import_one_another_in_a_ring() {
    let mut left = dependencies();
    loop {
        let used: BTreeSet<Module> = left.values().flatten().cloned().collect();
        let names: BTreeSet<Module> = left.keys().cloned().collect();
        left.retain(|module, own| used.contains(module) && own.iter().any(|other| names.contains(other)));
        if left.len() == names.len() {
            break;
        }
    }
    let ring: Vec<_> = left
        .iter()
        .map(|(module, own)| {
            (
                module.join("/"),
                Vec::from_iter(own.iter().filter(|other| left.contains_key(*other)).map(|other| other.join("/"))),
            )
        })
        .collect();
    assert!(ring.is_empty(), "{ring:?}");
}
