"""Every benchmark, with its target: ``python -m benchmarks [NAME]...``. Exits 1 if a target is missed."""

import importlib
import sys

NAMES = (
    "links",
    "sampling",
    "form",
    "facilities",
    "spread",
    "simulation",
    "mitigation",
    "tanks",
    "annual",
    "scale",
)

if __name__ == "__main__":
    missed = []
    for name in sys.argv[1:] or NAMES:
        if name not in NAMES:
            sys.exit(f"There is no benchmark {name!r}. Choose from {', '.join(NAMES)}.")
        print(f"\n== {name}", flush=True)
        if not importlib.import_module(f"benchmarks.{name}").main():
            missed.append(name)
    sys.exit(f"Missed: {', '.join(missed)}" if missed else 0)
