// What the list of examples offers.

import type { Language, State } from "./state.js";

export interface Example extends State {
  title: string;
}

function language(dialect: Language["dialect"], options?: Partial<Language>): Language {
  return { dialect, edition: "1.12", mode: "math", ...options };
}

function example(
  title: string,
  first: Language,
  source: string,
  variables: string,
  second: Language | null = null,
): Example {
  return { title, tab: "expression", first, second, source, variables };
}

function moduleExample(title: string, source: string, variables: string): Example {
  return { ...example(title, language("opentofu"), source, variables), tab: "module" };
}

export const EXAMPLES: [Example, ...Example[]] = [
  example(
    "A subnet for each zone",
    language("opentofu"),
    "{\n  for i, zone in var.zones :\n  zone => cidrsubnet(var.cidr, 8, i)\n}",
    '{\n  "var": { "cidr": "10.0.0.0/16", "zones": ["a", "b"] }\n}',
  ),
  example("Exact decimals", language("opentofu"), "[0.1 + 0.2 == 0.3, price * 3]", '{ "price": 19.99 }'),
  example(
    "A guard in two editions",
    language("opentofu"),
    "var.port == null || var.port > 1023",
    '{ "var": { "port": null } }',
    language("opentofu", { edition: "1.6" }),
  ),
  example(
    "Unknown until apply",
    language("opentofu"),
    '["web-${id}", upper("web")]',
    '{ "id": { "$unknown": "string" } }',
  ),
  example(
    "Lambdas",
    language("puppet8"),
    "$users\n  .filter |$user| { $user['uid'] >= 1000 }\n  .map |$user| { \"/home/${user['name']}\" }",
    '{\n  "users": [\n    { "name": "root", "uid": 0 },\n    { "name": "deploy", "uid": 1001 }\n  ]\n}',
  ),
  example(
    "Facts and versions",
    language("puppet8"),
    "$os = $facts['os']\nif versioncmp($os['release'], '12') >= 0 {\n  'nftables'\n} else {\n  'iptables'\n}",
    '{ "facts": { "os": { "release": "12.4" } } }',
  ),
  example("Types", language("puppet8"), "$ports =~ Array[Stdlib::Port, 1]", '{ "ports": [80, 443] }'),
  example(
    "What an upgrade changes",
    language("puppet"),
    "$cores == 8 and !$prefix",
    '{ "cores": "8", "prefix": "" }',
    language("puppet8"),
  ),
  example(
    "A selector",
    language("puppet"),
    '$os ? {\n  /^(deb|ubu)/ => "apt for ${1}",\n  default      => yum,\n}',
    '{ "os": "debian" }',
  ),
  example(
    "A constraint",
    language("jayvee"),
    "value matches /^[A-Z]{2}$/ and lengthof value == 2",
    '{ "value": "DE" }',
  ),
  example(
    "A row of a table",
    language("jayvee"),
    '{\n  id: asInteger (r . "id"),\n  kg: asDecimal (r . "weight")\n}',
    '{ "r": { "id": "007", "weight": "n/a" } }',
  ),
  example("Arrays and ranges", language("rcl"), '$sizes[1..] + ["xl"]', '{ "sizes": ["s", "m", "l"] }'),
  example(
    "Dates",
    language("rcl"),
    'strftime($started + 36 * 3600, "%A %H:%M")',
    '{ "started": { "$datetime": "2024-03-01T12:00:00Z" } }',
  ),
  example(
    "A quota",
    language("cfengine"),
    "$(used) / $(quota[$(user)]) * 100",
    '{ "used": 500, "user": "deploy", "quota[deploy]": 2000 }',
  ),
  example("Where the library differs", language("cfengine"), "2 * $(x) ^ 2", '{ "x": 3 }'),
  example(
    "Classes",
    language("cfengine-class"),
    "linux.!debian|(web&Monday)",
    '{ "linux": true, "debian": true, "web": true }',
  ),
  example(
    "A computed class",
    language("cfengine-class"),
    "$(service)_running.!maintenance",
    '{ "service": "ssh", "ssh_running": true }',
  ),
  moduleExample(
    "Subnets and servers",
    `variable "zones" {
  type = list(string)
}

locals {
  subnets = {
    for i, zone in var.zones :
    zone => cidrsubnet("10.0.0.0/16", 8, i)
  }
}

resource "acme_server" "web" {
  for_each = local.subnets
  subnet   = each.value
}

output "count" {
  value = length(local.subnets)
}`,
    '{ "zones": ["a", "b"] }',
  ),
  moduleExample(
    "A validation that fails",
    `variable "environment" {
  type = string

  validation {
    condition     = contains(["dev", "prod"], var.environment)
    error_message = "Use dev or prod, not \${var.environment}."
  }
}

output "name" {
  value = "web-\${var.environment}"
}`,
    '{ "environment": "qa" }',
  ),
];
