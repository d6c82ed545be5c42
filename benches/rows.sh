#!/usr/bin/env bash
# Filters rows by `rule` from the command line on one thread, beside jq and mawk, and reports peak memory.
#
# usage: benches/rows.sh [ROWS]    (needs `cargo build --release`, jq, mawk and GNU time)
set -euo pipefail

polyexpr="$(cd "$(dirname "$0")/.." && pwd)/target/release/polyexpr"
rule='(Origin == "MOW" or Country == "RU") and (Value >= 100 or Adults == 1)'
folder="$(mktemp -d)"
trap 'rm -r "$folder"' EXIT
cd "$folder"

mawk -v rows="${1:-1000000}" 'BEGIN {
    srand(1); split("MOW LED BER NYC", origins); split("RU DE US FR", countries)
    print "Origin,Country,Value,Adults" > "rows.csv"
    for (row = 0; row < rows; row++) {
        origin = origins[1 + int(rand() * 4)]; country = countries[1 + int(rand() * 4)]
        value = int(rand() * 200); adults = 1 + int(rand() * 4)
        print origin "," country "," value "," adults > "rows.csv"
        printf "{\"Origin\":\"%s\",\"Country\":\"%s\",\"Value\":%d,\"Adults\":%d}\n", origin, country, value, adults > "rows.jsonl"
    }
}'

# Prints the best of three runs, and keeps the output under the name.
measure() {
    local name="$1"
    shift
    for _ in 1 2 3; do
        /usr/bin/time --format "%e s  %M KB  $name" "$@" 2>&1 >"$name.out"
    done | sort --numeric-sort | sed -n 1p
}

measure polyexpr-csv "$polyexpr" eval -d jayvee "$rule" --rows rows.csv --filter --threads 1
measure mawk mawk -F, 'NR == 1 || ($1 == "MOW" || $2 == "RU") && ($3 >= 100 || $4 == 1)' rows.csv
measure polyexpr-jsonl "$polyexpr" eval -d jayvee "$rule" --rows rows.jsonl --filter --threads 1
measure jq jq -c 'select((.Origin == "MOW" or .Country == "RU") and (.Value >= 100 or .Adults == 1))' rows.jsonl
cmp polyexpr-csv.out mawk.out
cmp polyexpr-jsonl.out jq.out
