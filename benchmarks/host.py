"""The host beside its peers: ingest, reports and a fleet. Name some of those to run only them."""

import sys
import tempfile
from pathlib import Path

from hosting import fleet, ingest, reports

from headrace.report.terminal import table

PARTS = {"ingest": ingest.run, "reports": reports.run, "fleet": fleet.run}


def main() -> int:
    results = []
    for name in sys.argv[1:] or PARTS:
        print(f"Measuring {name}…", file=sys.stderr)
        with tempfile.TemporaryDirectory() as folder:
            results += PARTS[name](Path(folder))
    shown = [
        (*result[:3], {True: "met", False: "MISSED", None: ""}[result.met]) for result in results
    ]
    print(table([("Work", "Measured", "Target", ""), *shown], "llll"))
    return int(any(result.met is not None and not result.met for result in results))


if __name__ == "__main__":
    sys.exit(main())
