"""Times `poly` and `rule` over a million rows beside polars, both on one thread and on the same frame.

It needs the Python package, polars and numpy. Both sides allocate their output.
"""

import os
import sys
import time
from collections.abc import Callable

os.environ["POLARS_MAX_THREADS"] = "1"

import numpy
import polars
import polyexpr

ROWS = 1_000_000
ROUNDS = 30


def compare(workload: str, frame: polars.DataFrame, source: str, expression: polars.Expr) -> None:
    program = polyexpr.compile("jayvee", source)
    query = frame.lazy().select(expression)
    contenders: dict[str, Callable[[], object]] = {
        "ours": lambda: program.eval_batch(frame),
        "eager": lambda: frame.select(expression),
        "streaming": lambda: query.collect(engine="streaming"),
    }
    ours = program.eval_batch(frame)["result"].to_numpy()
    if not numpy.allclose(ours, frame.select(expression).to_series().to_numpy(), rtol=1e-12):
        sys.exit(f"{workload}: the results differ")
    best = dict.fromkeys(contenders, float("inf"))
    for _ in range(ROUNDS):
        for name, run in contenders.items():
            start = time.perf_counter_ns()
            run()
            best[name] = min(best[name], (time.perf_counter_ns() - start) / ROWS)
    theirs = min(best["eager"], best["streaming"])
    print(
        f"{workload:5} ours {best['ours']:5.2f} ns   polars {theirs:5.2f} ns   {theirs / best['ours']:5.2f} ×"
    )


def main() -> None:
    random = numpy.random.default_rng(7)
    a, b, c = (polars.col(name) for name in "abc")
    compare(
        "poly",
        polars.DataFrame({name: random.uniform(0.5, 4.5, ROWS) for name in "abc"}),
        "(a*a*3.5 + b*c*2.25 - a*b + 1.5) * (c - 0.75*a) + (b*b - 4.0*a*c) / (c*c + 2.0) - b",
        (a * a * 3.5 + b * c * 2.25 - a * b + 1.5) * (c - 0.75 * a)
        + (b * b - 4.0 * a * c) / (c * c + 2.0)
        - b,
    )
    bookings = {
        "Origin": random.choice(["MOW", "LED", "BER", "NYC"], ROWS),
        "Country": random.choice(["RU", "DE", "US", "FR"], ROWS),
        "Value": random.integers(0, 200, ROWS),
        "Adults": random.integers(1, 5, ROWS),
    }
    origin, country, value, adults = (polars.col(name) for name in bookings)
    compare(
        "rule",
        polars.DataFrame(bookings).rechunk(),
        '(Origin == "MOW" or Country == "RU") and (Value >= 100 or Adults == 1)',
        ((origin == "MOW") | (country == "RU")) & ((value >= 100) | (adults == 1)),
    )


if __name__ == "__main__":
    main()
