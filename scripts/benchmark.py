"""Measure routerisk beside its peers, in one run on the same cores.

    python scripts/benchmark.py [TOPIC ...] [--data FOLDER] [--quick]

Needs the test extra. Topics that read real networks and rasters need --data.
"""

import argparse
import os
import tempfile
from importlib import import_module
from pathlib import Path

TOPICS = ("engine", "routing", "continent", "scaling", "maps", "planning")
NEED_DATA = {"routing", "continent", "planning"}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("topics", nargs="*", metavar="TOPIC", help=", ".join(TOPICS))
    default = Path(__file__).resolve().parents[2] / "shared" / "data"
    parser.add_argument("--data", type=Path, default=default, help="the real networks and rasters")
    parser.add_argument("--quick", action="store_true", help="smaller jobs, to try the script")
    options = parser.parse_args()
    if unknown := set(options.topics) - set(TOPICS):
        parser.error(f"no topic is called {min(unknown)}; choose from {', '.join(TOPICS)}")
    for topic in options.topics or TOPICS:
        print(f"\n== {topic}", flush=True)
        if topic in NEED_DATA and not options.data.is_dir():
            print(f"Skipped: {options.data} is missing. Give --data.")
            continue
        with tempfile.TemporaryDirectory() as cache:
            os.environ["ROUTERISK_CACHE"] = cache
            for line in import_module(f"benchmarks.{topic}").run(options.data, options.quick):
                print(line, flush=True)


if __name__ == "__main__":
    main()
