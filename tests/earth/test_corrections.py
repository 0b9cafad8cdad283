from datetime import datetime

import numpy as np
import pandas as pd
import pytest

from stationtt.api.references import reference
from stationtt.earth.corrections import time_corrections
from stationtt.earth.geometry import distance_azimuth, geocentric_latitude
from tests.earth.taup_oracle import TAUP_NAMES, first_arrival, taup

AK135 = reference("ak135")


@pytest.mark.parametrize(
    ("phase", "near", "far"),
    [
        ("P", 0, 95),
        ("S", 0, 95),
        ("PP", 55, 180),
        ("SS", 55, 180),
        ("pP", 30, 95),
        ("sP", 30, 95),
        ("PcP", 0, 95),
        ("ScS", 0, 95),
        ("SKS", 70, 140),
        ("PKPdf", 120, 180),
        ("PKPab", 148, 174),
        ("PS", 95, 135),
        ("SP", 60, 135),
        ("PPS", 105, 160),
        ("ScP", 0, 60),
        ("PcS", 0, 60),
        ("PKS", 115, 180),
        ("SKP", 115, 180),
        ("SKKS", 90, 180),
        ("PKKPbc", 240, 280),
    ],
)
def test_ellipticity_against_ellipticipy(phase, near, far):
    from ellipticipy import ellipticity_correction

    rng = np.random.default_rng([*phase.encode()])
    for depth in (15, 170, 560):
        distance, latitude, azimuth = rng.uniform([near, -90, 0], [far, 90, 360])
        rays = taup("ak135").get_ray_paths(depth, min(distance, 360 - distance), TAUP_NAMES[phase])
        ray = first_arrival(rays, phase, distance)
        expected = ellipticity_correction(ray, azimuth, float(geocentric_latitude(latitude)))
        found = time_corrections(phase, distance, depth, latitude, azimuth, 0, AK135)
        # The first arrival of PS changes branch between the depths of the table of integrals.
        assert found == pytest.approx(expected, abs=0.05 if phase == "PS" else 0.03)


def test_diffracted_wave_follows_the_flattened_core():
    # Along the equator the core is wider by a third of its flattening, about 1/392.
    near, far = time_corrections("Pdif", [110, 150], 0, 0, 90, 0, AK135)
    assert far - near == pytest.approx(40 * AK135.slowness("Pdif", 130) / 392 / 3, rel=0.02)


def test_elevation_is_the_vertical_slowness_of_the_top_layer():
    def delay(phase, distance, name):
        return time_corrections(phase, distance, 10, np.nan, np.nan, 2000, reference(name))

    assert delay(["PcP", "ScS"], 0, "ak135") == pytest.approx([2 / 5.8, 2 / 3.46])
    assert delay(["ScP", "PcS"], 0, "jb") == pytest.approx([2 / 5.57, 2 / 3.363])
    assert delay("P", 0, "ichikawa") == pytest.approx(2 / 5.9)
    assert delay("PcP", 0, "jb") == pytest.approx(2 / 5.57)
    cosine = np.cos(np.radians(AK135.incidence_angle("sP", 50, 10)))
    assert delay("sP", 50, "ak135") == pytest.approx(2 / 5.8 * cosine)
    assert delay("sP", 50, "uppsala") == delay("sP", 50, "ak135")


def test_zero_where_there_is_nothing_to_correct():
    jb = reference("jb")
    assert not time_corrections(["L", "M", "LR", "", None, "x"], 50, 10, 60, 0, 500, jb).any()
    assert not time_corrections("P", [np.nan, 50], [10, np.nan], 60, 0, 500, jb).any()
    assert time_corrections("P", 50, 10, np.nan, 0, np.nan, jb) == 0
    assert time_corrections([], [], [], [], [], [], jb).shape == (0,)


@pytest.mark.parametrize(
    "phases",
    [["P", "Pg", "Sn", "pS", "PPS", "SKKS"], pytest.param(AK135.phases, marks=pytest.mark.trial)],
    ids=["some", "all"],
)
def test_finite_for_every_phase_everywhere(phases):
    phases = np.array([*phases, "PKPpre", "PKP2"], dtype=object)[:, None, None]
    found = time_corrections(phases, [[0], [104], [180], [400]], [-20, 33, 900], 50, 10, 900, AK135)
    assert np.abs(found).max() < 10


def isc_residuals(samples):
    """P readings with their prime origins, taken by column, independently of our reader."""
    rows = []
    for path in samples.glob("isc-2010-*.isf"):
        origin = previous = ""
        for line in path.read_text(encoding="utf-8", errors="replace").splitlines():
            if line[:5].endswith("/") and "PRIME" not in origin:
                previous = line
            elif line.startswith("Event"):
                origin = ""
            elif "#PRIME" in line:
                origin = "PRIME"
            elif line[19:27].strip() == "P" and line[41:46].strip() and line[30:31] == ":":
                start, end = (
                    datetime.strptime(t[:8], "%H:%M:%S") for t in (previous[11:], line[28:])
                )
                parts = float(line[36:40].strip() or 0) - float(previous[19:22].strip() or 0)
                time = (end - start).total_seconds() % 86400 + parts
                place = map(
                    float, (previous[36:44], previous[45:54], previous[71:76].strip() or "nan")
                )
                rows.append((line[:5].strip(), time, float(line[41:46]), *place))
    return pd.DataFrame(rows, columns=["code", "time", "tres", "latitude", "longitude", "depth"])


def test_isc_residuals_come_back(samples):
    stations = pd.read_csv(
        samples / "isc-stations.txt",
        names=["code", "other", "north", "east", "elevation"],
        on_bad_lines="skip",
        skipinitialspace=True,
        keep_default_na=False,
    )
    rows = isc_residuals(samples).merge(stations.drop_duplicates("code"))
    rows["distance"], rows["azimuth"] = distance_azimuth(
        rows["latitude"], rows["longitude"], rows["north"], rows["east"]
    )
    rows = rows[rows["distance"].between(30, 95)]
    at = "P", rows["distance"], rows["depth"]
    plain = rows["time"] - AK135.time(*at) - rows["tres"]
    corrected = plain - time_corrections(
        *at, rows["latitude"], rows["azimuth"], rows["elevation"], AK135
    )
    with_them, without = ((each.abs() <= 0.1).mean() for each in (corrected, plain))
    print(f"Of {len(rows)}, within 0.1 s: {with_them:.0%} with corrections, {without:.0%} without")
    assert len(rows) > 1000
    assert with_them >= 0.95
    assert without < 0.5
