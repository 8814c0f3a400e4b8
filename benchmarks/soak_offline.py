"""A year with no link: what the 2 MiB of flash still holds, and how far it has worn.

The firmware's recorder and log run in MicroPython on littlefs, beside the installed firmware. They
are handed a minute of ten noisy quantities at a time, with no sensors in between.
"""

import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from headrace.simulator.bench import FLASH_BYTES
from headrace.site.nodes import RECORD_INTERVALS_S
from support.checks import print_checks
from support.nodes import START_S, fill_log, flash_entries, node_bench, records

ERASES_IN_A_LIFE = 100_000
YEARS = 20


def soak(folder, days=365, fine_days=30, flash_bytes=FLASH_BYTES):
    with node_bench(folder, flash_bytes=flash_bytes) as bench:
        true_mwh = fill_log(bench, START_S, fine_days * 1440)
        early = flash_entries(bench)
        true_mwh += fill_log(bench, START_S + fine_days * 86400, (days - fine_days) * 1440)
        entries = flash_entries(bench)
    fine = sum(not record.coarse for record in records(early))
    kept = records(entries)
    covered_s = sum(record.interval_s for record in kept)
    hours = len({record.time // 3600 for record in kept})
    mwh = sum(record.steps["energy_wh"] for record in kept)
    still_fine = sum(not record.coarse for record in kept) / 1440
    per_record = bench.erases.total() / (days * 1440)
    fastest_s = min(RECORD_INTERVALS_S)
    worst = round(max(bench.erases.values()) * YEARS * 365 / days * 60 / fastest_s)
    checks = [
        (f"one-minute records after {fine_days} days", fine, fine == fine_days * 1440),
        (f"days covered after {days}", covered_s / 86400, covered_s == days * 86400),
        ("hours with their own means", hours, hours == days * 24),
        ("days still by the minute", round(still_fine, 1), 0 < still_fine < days),
        ("energy kept less true, mWh", mwh - true_mwh, mwh == true_mwh),
        ("erases a record", round(per_record, 3), per_record < 1.2),
    ]
    wear = f"erases of the most worn block in {YEARS} years of {fastest_s} s records"
    return checks, (wear, worst, worst <= ERASES_IN_A_LIFE)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        kept_checks, wear_check = soak(Path(scratch))
    sys.exit(print_checks([*kept_checks, wear_check]))
