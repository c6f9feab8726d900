"""Real exports of apps and devices, against their index."""

import csv

import pytest

from kinetar import InputError, ReadOptions, read_all
from kinetar.readers.summary import summarise

FIGURES = {
    "duration_s": "duration_s",
    "accel_median_ms2": "median_accel_with_gravity_ms2",
    "gyro_max_rads": "max_gyro_rad_s",
}


def test_each_export_matches_its_index(shared_data, figures):
    with (shared_data / "exports/index.csv").open(encoding="utf-8") as index:
        cases = list(csv.DictReader(index))
    worst = dict.fromkeys(FIGURES, 0.0)
    for case in cases:
        path, options = shared_data / "exports" / case["case_path"], None
        if "No time column" in case["quirks"]:
            with pytest.raises(InputError, match="--rate"):
                read_all(path)
            options = ReadOptions(rate_hz=float(case["rate_hz"]))
        summary = summarise(read_all(path, options=options))
        assert (summary.format, summary.sensors[0].gravity) == (path.parent.name, True)
        for name, column in FIGURES.items():
            if case[column]:
                error = abs(getattr(summary.sensors[0], name) / float(case[column]) - 1)
                assert error < 0.1, (case["case_path"], name)
                worst[name] = max(worst[name], error)
    figures |= {"exports": len(cases), "exports_pct": {key: 100 * e for key, e in worst.items()}}
