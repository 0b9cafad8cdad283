import base64
import json
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import stationtt
from stationtt.output.csv import write_csv
from tests.station.registers import moved, register

EXAMPLE = Path(__file__).parents[2] / "data" / "uppsala-simulated.csv"
PROMISED_COLUMNS = {
    "readings": "station event_id phase arrival_time distance_deg backazimuth_deg quadrant "
    "travel_time_s reference_time_s residual_s used reason",
    "curves": "phase depth_km distance_deg time_s",
    "quadrants": "quantity against quadrant n mean_s sigma_s std_s standard_error_s",
    "depth": "phase depth_km low_km high_km",
    "surface_waves": "phase method quadrant n velocity_km_s standard_error_km_s",
}


def page(folder):
    return (folder / "report.html").read_text(encoding="utf-8")


def test_example_report(cli, tmp_path):
    run = cli("analyze", EXAMPLE, "--out", tmp_path)
    assert run.status == 0
    assert re.search(r"P-O +2[67]\d +[45]\.\d\d", run.out)
    assert "simulated" in run.out
    html = page(tmp_path)
    assert all(f"Quadrant {name}" in html for name in ("NE", "SE", "SW", "NW"))
    released = (
        "map curves residuals-distance residuals-azimuth frequency depth velocities dispersion"
        " crust crust-dispersion paths-L paths-M shells-L shells-M periods clock"
    )
    names = [*released.split(), "summary", *(f"quadrant-{q}" for q in ("NE", "SE", "SW", "NW"))]
    names += [f"residual-sphere-{phase}" for phase in ("P", "S", "PP", "SS", "L", "M")]
    assert set(names) <= {path.stem for path in (tmp_path / "figures").iterdir()}
    assert all(f"Båth&#39;s Table {number}" in html for number in range(1, 8))
    assert not re.search(r"\bnan\b|\bNone\b(?! is)", re.sub(r'src="[^"]*"', "", html))
    for address in re.findall(r'(?:href|src)="([^"#]+)"', html):
        if address.startswith("data:"):
            assert b"Simulated data" in base64.b64decode(address.split(",")[1])
        else:
            assert (tmp_path / address).is_file()
    for name, columns in PROMISED_COLUMNS.items():
        assert set(columns.split()) <= set(pd.read_csv(tmp_path / "tables" / f"{name}.csv"))
    summary = json.loads((tmp_path / "summary.json").read_text(encoding="utf-8"))
    assert summary["simulated"]
    assert summary["format_version"] == 1
    assert summary["used"] + sum(summary["left_out"].values()) == summary["readings"]
    assert summary["inputs"][0]["sha256"] in html
    again = stationtt.read(tmp_path / "tables" / "readings.csv")
    pd.testing.assert_frame_equal(again, stationtt.read(EXAMPLE))


def test_shipped_example_is_what_the_generator_writes(cli, tmp_path):
    cli("example", "--out", tmp_path / "example.csv")
    assert (tmp_path / "example.csv").read_text().splitlines() == EXAMPLE.read_text().splitlines()
    assert cli("example", "--out", tmp_path / "example.csv").status == 2


@pytest.mark.parametrize(("kind", "start"), [("png", b"\x89PNG"), ("pdf", b"%PDF")])
def test_figure_formats(tmp_path, kind, start):
    stationtt.analyze(register([40], ["P"])).write(tmp_path, figures=kind)
    assert (tmp_path / "figures" / f"map.{kind}").read_bytes().startswith(start)


def test_one_event_gets_a_short_honest_report(tmp_path):
    stationtt.analyze(register([40])).write(tmp_path)
    html = page(tmp_path)
    assert html.count("<figure>") == 1
    assert "Mean focal depth: fewer than 5" in html
    assert "σ =" not in html


def without_positions(readings):
    paths = stationtt.residuals(readings)
    blank = dict.fromkeys(
        ["station_latitude", "station_longitude", "event_latitude", "event_longitude"], np.nan
    )
    given = {
        "given_distance_deg": paths["distance_deg"],
        "given_travel_time_s": paths["travel_time_s"],
    }
    return readings.assign(**blank, **given, origin_time=pd.NaT, arrival_time=pd.NaT)


@pytest.mark.parametrize(
    ("readings", "options", "expected"),
    [
        (register(phases=["P"]), {}, "Surface-wave velocity: there is no timed"),
        (register(phases=["L"], noise_s=40), {"sectors": 12}, "Sector 330-360"),
        (register([50, 55, 60] * 3, ["P"], azimuths=[5, 15, 355] * 3), {"sectors": 36}, "350-360"),
        (register(phases=["P", "L"], noise_s=0), {"sectors": 1}, "Sector 000-360"),
        (register(depth_km=200.0), {}, "None of the 120 readings is usable"),
        (register(depth_km=200.0), {"max_depth_km": 700, "reference": "gr1939"}, "200 km"),
        (register(np.linspace(0.1, 2, 40), noise_s=0.05), {}, "every 0.1°"),
        (register([50] * 30, ["P", "S", "L"], azimuths=[10] * 30), {}, "no usable reading"),
        (without_positions(register(phases=["P", "S", "L"])), {}, "Mean focal depth."),
        (register(phases=["P", "L"]), {"split": "1935-01-01"}, "Compared: before 1935-01-01"),
        (register(phases=["P"]), {"split": "1930-02-01"}, "too few comparable readings"),
    ],
)
def test_unusual_stations_get_a_report(tmp_path, readings, options, expected):
    stationtt.analyze(readings, **options).write(tmp_path)
    assert expected in page(tmp_path)


def test_users_text_stays_text(cli, tmp_path):
    code, event = "<b>$\\x$</b>", "=1+<script>"
    readings = moved(register(), "e3", "P", 60).replace({"event_id": {"e3": event}})
    write_csv(pd.concat([readings.assign(station=code), readings]), tmp_path / "in.csv")
    out = tmp_path / "out"
    assert (
        cli(
            "analyze", tmp_path / "in.csv", "--station", code, "--versus", "TST", "--out", out
        ).status
        == 0
    )
    assert "<script>" not in page(out)
    assert "<b>$" not in page(out)
    assert "=1+&lt;script&gt;" in page(out)
    assert "&lt;b&gt;$\\x$&lt;/b&gt;" in (out / "figures" / "contrast.svg").read_text(
        encoding="utf-8"
    )
    assert "\n'=1+<script>," in (out / "tables" / "suspects.csv").read_text(encoding="utf-8")
    assert "<b>$" not in stationtt.analyze(readings.assign(station=code))._repr_html_()


def test_bad_line_is_listed_with_its_number(cli, tmp_path):
    lines = EXAMPLE.read_text().splitlines()[:12]
    lines[4] = lines[4].replace("1913-02-16T0", "1913-02-31T0")
    (tmp_path / "in.csv").write_text("\n".join(lines))
    assert cli("analyze", tmp_path / "in.csv", "--out", tmp_path / "out").status == 0
    assert "in.csv, line 5" in page(tmp_path / "out")


def test_help_imports_nothing_slow():
    code = "import sys, stationtt.cli.app; print({'numpy', 'pandas', 'rich'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
