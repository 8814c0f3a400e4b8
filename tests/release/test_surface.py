"""A program written for a release keeps working: nothing goes, and nothing more is required."""

import re
from dataclasses import replace

import pandas as pd
import pytest

from headrace import files, hydrology
from support.release import FOLDER
from support.surface import PACKAGES, PARTS

# Place 2 takes the same values as before, under the name that hydrology's class gave it.
TESTED_BELOW = {"headrace.files.FlowRecord(interval_s) is number 2"}


def broken(released, present):
    gone = {line for line in released - present if " requires " not in line}
    newly_required = {
        line
        for line in present - released
        if " requires " in line and line.split(" requires ")[0] in released
    }
    return sorted(gone - TESTED_BELOW | newly_required)


@pytest.mark.parametrize("part", PARTS)
def test_all_that_was_released_is_still_there(part, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    released = set((FOLDER / f"surface-{part}.txt").read_text().splitlines())
    assert released and broken(released, set(PARTS[part]())) == []


def test_a_removal_or_a_new_requirement_is_noticed_and_an_addition_is_not():
    released = {"report", "report --json", "report requires site"}
    assert broken(released, {"report", "report --json", "fleet", "fleet requires site"}) == []
    assert broken(released, {"report", "report requires --to"}) == [
        "report --json",
        "report requires --to",
    ]


def test_every_package_with_public_names_is_held():
    source = FOLDER.parents[2] / "host"
    public = {
        ".".join(path.parent.relative_to(source).parts)
        for path in source.rglob("__init__.py")
        if re.search("(?m)^__all__", path.read_text(encoding="utf-8"))
    }
    assert public == {f"headrace{package}" for package in PACKAGES}


def test_the_one_flow_record_is_built_as_either_of_the_two_was():
    flows = pd.Series([1.0, None], pd.date_range("2020-01-01", periods=2))
    seconds = pd.Series(3600.0, flows.index)
    counts = {"step_s": 3600, "samples": 1, "missing": 1, "taken": ["read"]}
    for record in (
        files.FlowRecord(flows, seconds, *counts.values()),
        files.FlowRecord(flow_m3s=flows, interval_s=seconds, **counts),
        hydrology.FlowRecord(flow_m3s=flows, held_s=seconds.to_numpy(), taken=["read"]),
    ):
        assert {name: getattr(record, name) for name in counts} == counts
        assert list(record.interval_s) == list(record.held_s) == [3600, 3600]
        assert replace(record, interval_s=seconds / 2).step_s == 1800
        assert replace(record, held_s=[60, 60]).step_s == 60
