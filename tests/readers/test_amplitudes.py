"""What each reader keeps for Ms: components, untimed amplitudes, and magnitudes that are an Ms."""

import numpy as np
import pandas as pd
import pytest
from obspy import UTCDateTime
from obspy.core import event as quake

from stationtt import read
from stationtt.output.readings_file import write_readings
from tests.readers import invented
from tests.readers import test_nordic as nordic

EVENT = "UPP,1923-09-01,02:58:36,35.25,139.5"
START = "station,date,origin_time,latitude,longitude"


def ms_of(table):
    return table["catalogue_ms"].fillna(0).tolist()


@pytest.mark.parametrize(
    ("header", "cells", "magnitude", "ms"),
    [
        ("Ms", "8¼", 8.25, 8.25),
        ("Mag (Ms)", "8.2", 8.2, 8.2),
        ("Mw,MS", "7.9,8.2", 7.9, 8.2),
        ("mag,magType", "8.2,ms_20", 8.2, 8.2),
        ("mag,magType", "8.2,Ms_BB", 8.2, 0),
        ("magnitude", "8.2", 8.2, 0),
        ("mb", "7.2", 7.2, 0),
    ],
)
def test_only_a_magnitude_named_ms_is_one(read_text, write, header, cells, magnitude, ms):
    own = read_text(f"{START},{header},phase,arrival_time\n{EVENT},{cells},P,03:10:01\n")
    catalogue = write(f"{START},{header}\n{EVENT},{cells}\n", "catalogue.csv")
    given = read_text(
        "station,station_latitude,station_longitude,phase,arrival_time\n"
        "UPP,59.86,17.63,P,1923-09-01T03:10:01\n",
        events=catalogue,
    )
    for table in (own, given):
        assert (table["magnitude"].item(), *ms_of(table)) == (magnitude, ms)
    assert "not read" not in invented.notes(own)


def test_components_and_untimed_lines_of_a_long_register(read_text):
    table = read_text(
        f"{START},phase,arrival_time,Comp.,A (µ),T\n{EVENT},P,03:10:01,Z,,\n"
        f"{EVENT},M,03:41:10,N-S,120,20\n{EVENT},M,,LHE,160,20\n"
    )
    assert table["component"].tolist() == ["", "N", "E"]
    assert table["amplitude_nm"].iloc[1:].tolist() == [120_000, 160_000]
    assert (table["problem"] == "").all()


def test_amplitudes_of_a_wide_register_need_no_time(read_text):
    table = read_text(
        f"{START},P,M,M period,MN amplitude (µm),ME amplitude (µm)\n"
        f"{EVENT},03:10:01,03:41:10,20,120,160\n"
    )
    assert table["reported_phase"].tolist() == ["P", "M", "MN", "ME"]
    assert table[["period_s", "amplitude_nm"]].iloc[2:].to_numpy().tolist() == [
        [20, 120_000],
        [20, 160_000],
    ]
    table = read_text(f"{START},P,M,T,A (µm)\n{EVENT},03:10:01,,20,120\n")
    assert table[["phase", "period_s", "amplitude_nm", "problem"]].iloc[1].tolist() == [
        *("M", 20, 120_000, "")
    ]


@pytest.mark.parametrize(
    ("lines", "ms"),
    [
        ([("Mw", " ", 7.0, 1), ("Ms", " ", 6.1, 2), ("MS", " ", 6.5, 1)], 6.5),
        ([("Ms", " ", 6.1, 2), ("Ms1", " ", 6.5, 1)], 0),
        ([("MS", "<", 6.5, 1)], 0),
        ([("MS", " ", 6.5, "")], 6.5),
    ],
)
def test_isf_takes_the_prime_origins_ms(read_text, lines, ms):
    block = [
        f"{kind:5}{bound}{value:4.1f}{'':10}TEST      {of:>8}" for kind, bound, value, of in lines
    ]
    origins = [invented.origin(), "", "Magnitude  Err Nsta Author      OrigID", *block]
    assert ms_of(
        read_text(invented.bulletin(invented.event(invented.reading(), origins=origins)))
    ) == [ms]


def test_isc_csv(read_text):
    maximum = invented.isc_row().replace("???", "LHN").replace("mb    ", "MS    ")
    untimed = maximum.replace("P       ,iP      ", "LR      ,LR      ").replace("05:14:00.50", "")
    table = read_text(invented.isc_page(maximum, untimed, invented.isc_row("1951-03-04", 78)))
    assert ms_of(table) == [5.1, 5.1, 0]
    assert table["component"].tolist() == ["N", "N", ""]
    assert (table["problem"] == "").all()


@pytest.mark.parametrize("line", [nordic.line, nordic.line2])
def test_nordic(read_text, line):
    head = nordic.header(magnitudes=" 6.0WTST 6.4sTST")
    maximum = line(phase="IAMs_20", size="5000.0", period="20.0")
    table = read_text(nordic.event(line(), maximum, head=head))
    assert table[["component", "magnitude", "catalogue_ms"]].to_numpy().tolist() == [
        ["", 6.0, 6.4],
        ["Z", 6.0, 6.4],
    ]


def test_quakeml_and_obspy(tmp_path):
    time, stream = UTCDateTime(2001, 1, 1), quake.WaveformStreamID("XA", "QAA", "", "LHE")
    pick = quake.Pick(time=time + 1500, phase_hint="AMS", waveform_id=stream)
    event = quake.Event(
        origins=[quake.Origin(time=time, latitude=1, longitude=2)],
        magnitudes=[quake.Magnitude(mag=m, magnitude_type=t) for m, t in [(6, "Mw"), (6.4, "Ms")]],
        picks=[pick],
        amplitudes=[quake.Amplitude(generic_amplitude=2e-6, unit="m", pick_id=pick.resource_id)],
    )
    quake.Catalog([event]).write(tmp_path / "event.xml", "QUAKEML")
    for source in (event, tmp_path / "event.xml"):
        row = read(source).iloc[0]
        assert row[["component", "magnitude", "catalogue_ms"]].tolist() == ["E", 6, 6.4]


def test_centennial_gives_its_first_ms(read_text, write):
    start = " ABE        1923  9  1   2 58 36.00   35.250 139.500   0.0 230   0"
    picks = f"{START},phase,arrival_time\nUPP,1923-09-01,,,,P,03:10:01\n"
    for magnitudes, ms in [(" 7.9 Mw P&S   8.2 Ms AN2   8.0 Ms BJI  ", 8.2), (" 8.2 UK G&R  ", 0)]:
        catalogue = write(f"{start}{magnitudes}\n", "centennial.cat")
        table = read_text(picks, events=catalogue, station_latitude=59.9, station_longitude=17.6)
        assert table["origin_time"].notna().all()
        assert ms_of(table) == [ms]


@pytest.mark.parametrize("name", ["old.csv", "old.parquet"])
def test_tables_written_without_these_columns_open(read_text, tmp_path, name):
    table = read_text(invented.LONG)
    write_readings(table.drop(columns=["component", "catalogue_ms"]), tmp_path / name)
    pd.testing.assert_frame_equal(read(tmp_path / name), table)
    assert np.isnan(table["catalogue_ms"]).all()
