#!/usr/bin/env bash
# Times the network module as whole processes: from source to one result, and over rows on one thread.
#
# usage: benches/module.sh    (needs `cargo build --release` and GNU time)
set -euo pipefail

root="$(cd "$(dirname "$0")/.." && pwd)"
module=("$root/target/release/polyexpr" module "$root/benches/network")
folder="$(mktemp -d)"
trap 'rm -r "$folder"' EXIT
cd "$folder"

# Prints the best of three runs. Their status is 1 where a row fails a validation.
measure() {
    local name="$1"
    shift
    for _ in 1 2 3; do
        /usr/bin/time --quiet --output time --format "%e s  %M KB  $name" "$@" >/dev/null 2>&1 || [ $? = 1 ]
        cat time
    done | sort --numeric-sort | sed -n 1p
}

sed -n 1p "$root/benches/network/rows.jsonl" >first.json
"${module[@]}" --var-file first.json >/dev/null
measure "100 processes" bash -c 'for _ in {1..100}; do "$@"; done' - "${module[@]}" --var-file first.json
for copies in 5 50; do
    for _ in $(seq "$copies"); do cat "$root/benches/network/rows.jsonl"; done >rows.jsonl
    measure "$(wc -l <rows.jsonl) rows" "${module[@]}" --rows rows.jsonl --threads 1
done
