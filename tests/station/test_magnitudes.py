"""Ms against the ISC's and against values worked by hand; a planted bias and change of gain."""

import numpy as np
import pandas as pd
import pytest

import stationtt
from stationtt.readings import conform
from stationtt.station.surface.magnitudes import network_magnitudes
from tests.station.registers import register

# At 100°, 1.66 log Δ + 3.3 is 6.62, so that 200 µm at 20 s make 7.62.
TEN = 7.62
ROOT_TWO = 0.1505


def with_amplitudes(*lines, distance=100, depth_km=10.0):
    """One event's P, and untimed lines of name, µm, period and perhaps component."""
    event = register([distance], ["P"], depth_km).drop(columns=["reported_phase", "component"])
    rows = pd.DataFrame(
        [(*line, "")[:4] for line in lines], columns=["phase", "um", "period_s", "component"]
    )
    rows = event.loc[[0] * len(rows)].reset_index(drop=True).assign(**rows, arrival_time=pd.NaT)
    return pd.concat([event, rows.assign(amplitude_nm=1000 * rows.pop("um"))])


@pytest.mark.parametrize(
    ("lines", "ms", "components"),
    [
        (
            [("LR", 200, 20), ("MLR", 250, 50), ("IVMs_BB", 900, 20), ("LQ", 900, 20)],
            TEN,
            "vertical",
        ),
        ([("LN", 120, 20), ("LE", 160, 20)], TEN, "two horizontals"),
        ([("M", 120, 20, "BH1"), ("M", -160, 20, "BH2"), ("M", 900, 20)], TEN, "two horizontals"),
        ([("LmH", 200, 20)], TEN, "two horizontals"),
        ([("M1N", 200, 20), ("M2N", 100, 20)], TEN + ROOT_TWO, "one horizontal"),
        ([("LR", 200, 20, "E-W")], TEN + ROOT_TWO, "one horizontal"),
        ([("LZ", 20, 20), ("LN", 1200, 20), ("LE", 1600, 20)], TEN, "vertical and horizontal"),
        ([("M", 200, 20), ("M", 900, 8), ("S", 900, 12)], TEN, "unknown"),
    ],
)
def test_components(lines, ms, components):
    (found,) = stationtt.analyze(with_amplitudes(*lines)).magnitudes.itertuples()
    assert (found.ms, found.components) == (pytest.approx(ms, abs=0.001), components)


@pytest.mark.parametrize(
    ("period", "event", "need"),
    [(5, {}, "period"), (np.nan, {}, "period"), (20, {"distance": 15}, "distance"),
     (20, {"depth_km": 65}, "depth")],
)  # fmt: skip
def test_an_amplitude_out_of_range_says_why(period, event, need):
    result = stationtt.analyze(with_amplitudes(("LZ", 200, period), **event))
    assert result.magnitudes.attrs["reason"].startswith(f"Ms needs a {need}")
    assert result.readings["left_out"].iloc[-1].startswith(f"Ms needs a {need}")


def recorded(count=160, seed=0):
    """Maxima whose Ms is the catalogue's, with a scatter of 0.2."""
    random = np.random.default_rng(seed)
    distance, ms = random.uniform(25, 90, count), random.uniform(6, 8, count).round(1)
    own = ms + random.normal(0, 0.2, count)
    amplitude = 20_000 * 10 ** (own - 1.66 * np.log10(distance) - 3.3)
    readings = register(distance, ["M"], noise_s=50)
    return readings.assign(amplitude_nm=amplitude, period_s=20.0, catalogue_ms=ms, magnitude=ms)


def test_bias_by_quadrant_and_a_doubled_gain(tmp_path):
    readings = recorded()
    south_east = np.arange(160) * 137.5 % 360 // 90 == 1
    readings.loc[south_east, "amplitude_nm"] *= 10**-0.3
    readings.loc[7, "amplitude_nm"] *= 1000
    result = stationtt.analyze(readings)
    table = result.magnitude_bias.set_index("quadrant")
    assert table["bias"].iloc[1:].tolist() == pytest.approx([0, -0.3, 0, 0], abs=0.1)
    assert table.loc["SE", "low"] < -0.3 < table.loc["SE", "high"] < -0.15
    assert table.loc["all", ["n", "discordant"]].tolist() == [159, 1]
    assert result.gain.empty
    assert result.readings["used_in"].str.contains("magnitudes").all()

    readings.loc[50:99, "amplitude_nm"] *= 2
    result = stationtt.analyze(readings)
    (episode,) = result.gain.itertuples()
    assert episode.kind == "step"
    assert episode.low < np.log10(2) < episode.high
    assert episode.gain_factor == pytest.approx(2, rel=0.2)
    assert episode.start_earliest < readings["origin_time"][50] <= episode.start_latest
    assert any(text.startswith("The gain may have changed") for text in result.findings)
    assert result.figure("magnitudes").axes[1].get_xlabel() == "Year"


def test_an_untyped_magnitude_is_no_reference_and_microns_are_noticed():
    readings = recorded(40)
    result = stationtt.analyze(readings.assign(catalogue_ms=np.nan))
    assert result.magnitudes["bias"].isna().all()
    assert result.magnitude_bias.attrs["reason"].startswith("no event has an Ms")
    small = stationtt.analyze(readings.assign(amplitude_nm=readings["amplitude_nm"] / 1000))
    assert any("may be in microns" in text for text in small.findings)


def test_the_network_is_the_other_stations():
    own = recorded(10).assign(catalogue_ms=np.nan)
    parts = [
        own.assign(station=f"S{n}", amplitude_nm=own["amplitude_nm"] * factor)
        for n, factor in enumerate([100, 1, 10, 10_000])
    ]
    found = stationtt.analyze(conform(pd.concat(parts)), "S3").magnitudes
    np.testing.assert_allclose(found["bias"], 3)
    assert set(zip(found["against"], found["stations"], strict=True)) == {("network", 3)}
    assert stationtt.analyze(conform(pd.concat(parts[1:])), "S3").magnitude_bias.empty


def test_the_events_of_2010_have_the_iscs_ms(samples):
    files = sorted(samples.glob("isc-2010-*.isf"))
    known = {}
    for line in (line for file in files for line in file.read_text().splitlines()):
        if line.startswith("Event"):
            event = line.split()[1]
        elif line.startswith("MS ") and line.split()[-2] == "ISC":
            known[event] = float(line.split()[1])
    readings = stationtt.read(files)
    assert len(known) == 13
    assert readings.groupby("event_id")["catalogue_ms"].first()[list(known)].to_dict() == known
    found = network_magnitudes(readings, np.ones(len(readings), bool))
    misses = found["ms"].reindex(list(known)) - pd.Series(known)
    print(misses.round(2).tolist())
    assert (misses.abs() < 0.15).all()


def test_uppsala_in_1907(samples):
    (found,) = stationtt.analyze(samples / "isc-1907-sumatra.isf", "UPP").magnitudes.itertuples()
    assert found.ms == pytest.approx(7.8, abs=0.05)
    assert (found.against, found.reference_ms) == ("catalogue", 7.8)
