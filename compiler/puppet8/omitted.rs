//! What Puppet 8 and its standard library have, and we leave out.

/// The functions that a statement calls without brackets, besides `fail`.
pub const STATEMENTS: &[&str] =
    &["contain", "debug", "err", "include", "info", "notice", "realize", "require", "tag", "warning"];

#[rustfmt::skip]
pub const FUNCTIONS: &[&str] = &[
    // Puppet's own.
    "alert", "annotate", "binary_file", "break", "call", "camelcase", "chomp", "chop", "compare", "contain",
    "create_resources", "crit", "debug", "digest", "emerg", "epp", "err", "file", "find_file", "find_template",
    "fqdn_rand", "generate", "getvar", "group_by", "hiera", "hiera_array", "hiera_hash", "hiera_include", "include",
    "index", "info", "inline_epp", "inline_template", "lookup", "lstrip", "md5", "module_directory", "next", "notice",
    "partition", "realize", "require", "return", "reverse_each", "rstrip", "scanf", "sha1", "sha256", "shellquote",
    "slice", "step", "strftime", "tag", "tagged", "template", "tree_each", "type", "warning",
    // The standard library's.
    "any2bool", "assert_private", "base64", "clamp", "convert_base", "count", "defined_with_params", "delete_regex",
    "delete_values", "deprecation", "dos2unix", "enclose_ipv6", "ensure_packages", "ensure_resource", "ensure_resources",
    "fqdn_rotate", "fqdn_uuid", "get_module_path", "getparam", "glob", "grep", "has_interface_with", "has_ip_address",
    "has_ip_network", "intersection", "join_keys_to_values", "load_module_metadata", "loadjson", "loadyaml", "parsejson",
    "parseyaml", "pw_hash", "range", "regexpescape", "reject", "reverse", "shell_join", "shell_split", "shuffle",
    "squeeze", "swapcase", "time", "to_bytes", "to_json", "to_json_pretty", "to_yaml", "union", "unix2dos", "uriescape",
    "validate_legacy", "values_at", "zip",
];

/// The functions that stdlib 9 dropped, each with what to write instead.
pub const DROPPED: &[(&str, &str)] = &[
    ("has_key", "$key in $hash"),
    ("is_array", "$x =~ Array"),
    ("is_bool", "$x =~ Boolean"),
    ("is_float", "$x =~ Float"),
    ("is_hash", "$x =~ Hash"),
    ("is_integer", "$x =~ Integer"),
    ("is_numeric", "$x =~ Numeric"),
    ("is_string", "$x =~ String"),
];

#[rustfmt::skip]
pub const TYPES: &[&str] = &[
    "Binary", "Callable", "CatalogEntry", "Default", "Error", "Init", "Iterable", "Iterator", "Object", "RichData",
    "Runtime", "ScalarData", "SemVer", "SemVerRange", "Timespan", "Timestamp", "Type", "TypeSet", "URI",
];
