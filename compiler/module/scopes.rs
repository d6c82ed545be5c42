//! Follows a module's calls to the folders that are on disk.

use std::collections::HashMap;
use std::path::PathBuf;

use polyexpr_vm::Result;
use polyexpr_vm::unstable::json::{self, Tags};
use polyexpr_vm::unstable::module::Scope;
use polyexpr_vm::unstable::{Limit, RawValue, Text, error, excerpt};

use super::declare::declare;
use super::folders::{Folders, cleaned};
use super::merge::Merged;
use super::session::Session;
use crate::opentofu::body::Place;

/// Where `init` notes the modules that it has downloaded.
const MANIFEST: &str = ".terraform/modules/modules.json";

struct Loader<'l, 'h> {
    session: &'l mut Session<'h>,
    folders: &'l Folders<'l>,
    by_folder: HashMap<PathBuf, usize>,
    /// For each definition, the source of each of its calls that has a local one.
    sources: Vec<Vec<Option<Text>>>,
}

/// Compiles each folder once, and adds a scope for each chain of calls.
pub fn load(session: &mut Session<'_>, folders: &Folders<'_>) -> Result<()> {
    let limits = session.builder.limits();
    let mut loader = Loader { session, folders, by_folder: HashMap::new(), sources: Vec::new() };
    let definition = loader.definition(".", folders.identity(".").unwrap_or_default())?;
    if loader.session.tree.files.is_empty() && !loader.session.has_lost_file {
        return Err(error!(Io, "the folder has no `.tf` or `.tofu` file"));
    }
    let downloaded = loader.downloaded()?;
    loader.session.tree.scopes.push(Scope { caller: None, definition, path: ".".into() });
    // For each scope, the names of the calls that lead to it.
    let (mut keys, mut scope) = (vec![String::new()], 0);
    while let Some(Scope { definition, path, .. }) = loader.session.tree.scopes.get(scope).cloned() {
        for (call, source) in loader.sources[definition].clone().into_iter().enumerate() {
            let declared = &loader.session.tree.definitions[definition].calls[call];
            let key = format!("{}{}{}", keys[scope], if scope > 0 { "." } else { "" }, declared.name);
            let place = Place { file: declared.position.file, span: declared.position.span };
            loader
                .session
                .builder
                .cx
                .budget
                .spend(400)
                .and_then(|()| loader.session.builder.cx.budget.hold(256 + key.len() + path.len()))?;
            let folder =
                source.map(|source| cleaned(&path, &source)).or_else(|| downloaded.get(&key).cloned());
            let Some((folder, identity)) =
                folder.and_then(|folder| folders.identity(&folder).map(|it| (folder, it)))
            else {
                let name = excerpt(&key).replace('.', ".module.");
                loader
                    .session
                    .warn(place, error!(Name, "`module.{name}` is not on disk, so its outputs are unknown"));
                continue;
            };
            let child = loader.definition(&folder, identity)?;
            let scopes = &loader.session.tree.scopes;
            let callers =
                std::iter::successors(Some(scope), |&it| scopes[it].caller.map(|(caller, _)| caller));
            if callers.clone().any(|caller| scopes[caller].definition == child) {
                let error = error!(
                    Name,
                    "`module.{}` calls a module that it lies in",
                    excerpt(&key).replace('.', ".module.")
                );
                loader.session.fault(place, error);
                continue;
            }
            let limit = match () {
                () if callers.count() > limits.module_depth() => Limit::ModuleDepth,
                () if scopes.len() > limits.instances() => Limit::Instances,
                () => {
                    loader.session.tree.scopes.push(Scope {
                        caller: Some((scope, call)),
                        definition: child,
                        path: folder.into(),
                    });
                    keys.push(key);
                    continue;
                }
            };
            return Err(loader.session.locate(limit.exceeded(limits), place));
        }
        scope += 1;
    }
    Ok(())
}

impl Loader<'_, '_> {
    fn definition(&mut self, folder: &str, identity: PathBuf) -> Result<usize> {
        if let Some(&known) = self.by_folder.get(&identity) {
            return Ok(known);
        }
        let (session, mut merged) = (&mut *self.session, Merged::default());
        let (limits, names) = (session.builder.limits(), self.folders.names(folder)?);
        for (name, is_override) in module_files(&names) {
            let path = cleaned(folder, name);
            if session.tree.files.len() >= limits.files() {
                return Err(Limit::Files.exceeded(limits));
            }
            let text = match name.ends_with(".json") {
                true => Err(error!(Data, "the JSON syntax of modules is left out")),
                false => self.folders.read(&path, limits),
            };
            let body =
                text.map_err(|error| error.with_file(&*path)).and_then(|text| session.parse(&path, &text));
            match session.tolerate(body)? {
                Some(body) => merged.add(body, is_override, session),
                None => session.has_lost_file = true,
            }
        }
        let (definition, sources) = declare(merged, session)?;
        session.tree.definitions.push(definition);
        self.sources.push(sources);
        Ok(*self.by_folder.entry(identity).or_insert(self.sources.len() - 1))
    }

    /// The folders of the calls that `init` has resolved, by their keys.
    fn downloaded(&self) -> Result<HashMap<String, String>> {
        if !self.folders.has_file(MANIFEST) {
            return Ok(HashMap::new());
        }
        let limits = self.session.builder.limits();
        let manifest =
            self.folders.read(MANIFEST, limits).and_then(|text| json::read(&text, Tags::Ignore, limits));
        let manifest = manifest.map_err(|error| error.with_file(MANIFEST))?;
        let record = |record: &RawValue| {
            let [key, folder] = ["Key", "Dir"].map(|name| record.as_map()?.get(name)?.as_text());
            Some((key?.to_string(), cleaned(".", &folder?.replace("\\", "/"))))
        };
        let records =
            manifest.as_map().and_then(|it| it.get("Modules")?.as_list()?.iter().map(record).collect());
        records
            .ok_or_else(|| error!(Data, "expected a list `Modules` of `Key` and `Dir`").with_file(MANIFEST))
    }
}

/// The module's own files among these, each with whether it overrides. Those come last.
fn module_files(names: &[String]) -> Vec<(&str, bool)> {
    let overrides = |name: &'_ str| {
        let bare = name.strip_suffix(".json").unwrap_or(name);
        let stem =
            bare.strip_suffix(".tofu").or(bare.strip_suffix(".tf")).filter(|_| !name.starts_with('.'))?;
        let is_hidden = bare.ends_with(".tf")
            && names.binary_search(&format!("{stem}.tofu{}", &name[bare.len()..])).is_ok();
        (!is_hidden).then(|| stem == "override" || stem.ends_with("_override"))
    };
    let mut files: Vec<_> = names.iter().filter_map(|name| Some((name.as_str(), overrides(name)?))).collect();
    files.sort_by_key(|&(_, is_override)| is_override);
    files
}
