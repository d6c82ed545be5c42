//! Reads the sources, and holds their modules to imports that run one way.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// The modules of the VM. Each may import only from earlier lines.
const LAYERS: &[&[&str]] = &[
    &["base"],
    &["number", "regex"],
    &["value"],
    &["json"],
    &["bytecode"],
    &["file"],
    &["serde_bridge"],
    &["semantics"],
    &["dialects"],
    &["link"],
    &["profile"],
    &["interpreter", "ir"],
    &["partial"],
    &["edition"],
    &["threaded", "block"],
    &["module"],
    &["api"],
];

/// The modules beside the dialects that any of them may import.
const SHARED_BY_DIALECTS: &[&str] =
    &["ascii", "computed_names", "members", "parameters", "printf", "puppet_common", "ruby"];

/// For each child of a module, the names in that module that it imports, and a file that does so.
type Imports = BTreeMap<String, BTreeMap<String, String>>;

#[test]
fn the_vm_imports_only_from_earlier_layers() {
    let layer = |module: &str| LAYERS.iter().position(|layer| layer.contains(&module));
    let imports = imports_within("vm/src", &[]);
    let unlisted: Vec<_> = imports.keys().filter(|module| layer(module).is_none()).collect();
    assert!(unlisted.is_empty(), "these modules have no layer: {unlisted:?}");
    assert_none(&imports, |from, to| layer(to).is_none() || layer(to) >= layer(from));
}

#[test]
fn no_dialect_imports_another() {
    assert_none(&imports_within("vm/src", &["dialects"]), |_, to| !SHARED_BY_DIALECTS.contains(&to));
}

#[test]
fn the_compiler_and_the_command_line_have_no_cycles() {
    let modules: [(_, &[_]); _] =
        [("compiler", &[]), ("cli/src", &[]), ("cli/src", &["rows"]), ("cli/src", &["commands"])];
    for (root, parent) in modules {
        let imports = imports_within(root, parent);
        // A name that is no child belongs to the parent, which depends on all its children.
        assert_none(&imports, |from, to| !imports.contains_key(to) || leads_to(&imports, to, from));
    }
}

#[test]
fn paths_are_found_in_code_but_not_in_comments() {
    let source = "/// [`crate::doc`]\nuse crate::{a::{b, c as d}, e};\nfn f() { super::super::g::h() }";
    assert_eq!(paths_in(source), ["crate::a::b", "crate::a::c", "crate::e", "super::super::g::h"]);
}

#[track_caller]
fn assert_none(imports: &Imports, is_forbidden: impl Fn(&str, &str) -> bool) {
    let all = imports.iter().flat_map(|(from, names)| names.iter().map(move |(to, file)| (from, to, file)));
    let forbidden = all.filter(|(from, to, _)| is_forbidden(from, to));
    let faults: Vec<_> = forbidden.map(|(_, to, file)| format!("{file} imports `{to}`")).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

fn leads_to(imports: &Imports, start: &str, goal: &str) -> bool {
    let (mut seen, mut pending) = (BTreeSet::new(), vec![start]);
    while let Some(module) = pending.pop() {
        if seen.insert(module) {
            pending.extend(imports.get(module).into_iter().flat_map(BTreeMap::keys).map(String::as_str));
        }
    }
    seen.contains(goal)
}

/// The imports among the children of the module `parent`, in the crate whose sources lie in `root`.
fn imports_within(root: &str, parent: &[&str]) -> Imports {
    let (folder, mut imports) = (Path::new(env!("CARGO_MANIFEST_DIR")).join(root), Imports::new());
    for file in files_in(&folder) {
        let module = module_of(&file);
        let Some(&[child, ..]) = module.strip_prefix(parent) else { continue };
        let names = imports.entry(child.to_owned()).or_default();
        for path in paths_in(&std::fs::read_to_string(folder.join(&file)).unwrap()) {
            if let Some(&[name, ..]) = resolve(&path, &module).strip_prefix(parent)
                && name != child
            {
                names.insert(name.to_owned(), format!("{root}/{file}"));
            }
        }
    }
    assert!(!imports.is_empty(), "{root} has no modules in {parent:?}");
    imports
}

/// The paths of the Rust files, from `folder`.
fn files_in(folder: &Path) -> Vec<String> {
    let mut files = Vec::new();
    for entry in folder.read_dir().unwrap().map(Result::unwrap) {
        let name = entry.file_name().into_string().unwrap();
        if entry.path().is_dir() {
            files.extend(files_in(&entry.path()).iter().map(|file| format!("{name}/{file}")));
        } else if name.ends_with(".rs") {
            files.push(name);
        }
    }
    files
}

fn module_of(file: &str) -> Vec<&str> {
    match file {
        "lib.rs" | "main.rs" => Vec::new(),
        _ => file.trim_end_matches("/mod.rs").trim_end_matches(".rs").split('/').collect(),
    }
}

/// A path that is written in `module`, from the root of the crate.
fn resolve<'a>(path: &'a str, module: &[&'a str]) -> Vec<&'a str> {
    let mut resolved = module.to_vec();
    for segment in path.split("::") {
        match segment {
            "crate" => resolved.clear(),
            "super" => drop(resolved.pop()),
            name => resolved.push(name),
        }
    }
    resolved
}

/// The paths that start with `crate` or `super`, outside comments and the unit tests at the end.
fn paths_in(source: &str) -> Vec<String> {
    let lines = source.lines().take_while(|&line| line != "mod tests {");
    let code = lines.map(|line| line.split("//").next().unwrap()).collect::<Vec<_>>().join("\n");
    // `$crate` is left out: a macro's paths are those of the module that calls it.
    let starts = regex::Regex::new(r"(?:^|[^\w:$])((?:crate|super)::)").unwrap();
    starts.captures_iter(&code).flat_map(|found| expand(&code[found.get(1).unwrap().start()..])).collect()
}

/// The paths that `code` starts with: one, or several if it goes on in braces.
fn expand(code: &str) -> Vec<String> {
    let is_in_path = |character: char| character.is_alphanumeric() || "_:*".contains(character);
    let (stem, rest) = code.split_at(code.find(|it| !is_in_path(it)).unwrap_or(code.len()));
    if !rest.starts_with('{') {
        return Vec::from_iter((!stem.is_empty()).then(|| stem.to_owned()));
    }
    let (mut paths, mut depth) = (Vec::new(), 0);
    for (at, mark) in rest.match_indices(['{', '}', ',']) {
        depth += i32::from(mark == "{") - i32::from(mark == "}");
        if depth == 0 {
            break;
        }
        if depth == 1 && mark != "}" {
            paths.extend(expand(rest[at + 1..].trim_start()).iter().map(|path| format!("{stem}{path}")));
        }
    }
    paths
}
