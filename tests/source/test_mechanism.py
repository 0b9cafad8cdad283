import numpy as np
import pandas as pd
import pytest
from obspy.core.event.source import farfield
from obspy.imaging.beachball import MomentTensor, aux_plane, mt2axes
from scipy.spatial.transform import Rotation

from stationtt import InputError
from stationtt.api.mechanism import mechanism
from stationtt.source.mechanism import double_couple
from stationtt.source.mechanism.double_couple import axes_of_plane, kagan_angle
from stationtt.source.mechanism.fault_search import search
from tests.source import simulation as sim

PLANES = [(40, 65, -50), (200, 30, 100), (317, 59, 16), (110, 85, -170), (5, 45, -90)]


def moment_tensor(strike, dip, rake):
    """xx, yy, zz, xy, xz, yz (north, east, down), by Aki and Richards' Box 4.4."""
    s, d, r = np.radians([strike, dip, rake])
    sin, cos = np.sin, np.cos
    return [
        -(sin(d) * cos(r) * sin(2 * s) + sin(2 * d) * sin(r) * sin(s) ** 2),
        sin(d) * cos(r) * sin(2 * s) - sin(2 * d) * sin(r) * cos(s) ** 2,
        sin(2 * d) * sin(r),
        sin(d) * cos(r) * cos(2 * s) + sin(2 * d) * sin(r) * sin(2 * s) / 2,
        -(cos(d) * cos(r) * cos(s) + cos(2 * d) * sin(r) * sin(s)),
        -(cos(d) * cos(r) * sin(s) - cos(2 * d) * sin(r) * cos(s)),
    ]


def outward_motion(plane, azimuth_deg, takeoff_deg):
    """ObsPy's far-field P, with the sign that makes an explosion push outward."""
    azimuth, takeoff = np.radians([azimuth_deg, takeoff_deg])
    rays = np.array(
        [np.sin(takeoff) * np.cos(azimuth), np.sin(takeoff) * np.sin(azimuth), np.cos(takeoff)]
    )
    fault, explosion = (
        np.sum(farfield(tensor, rays, "P") * rays, axis=0)
        for tensor in (moment_tensor(*plane), [1, 1, 1, 0, 0, 0])
    )
    return fault / explosion


def polarities(plane, count=150, seed=0):
    rng = np.random.default_rng(seed)
    azimuth, takeoff = rng.uniform(0, 360, count), np.degrees(np.arccos(rng.uniform(-1, 1, count)))
    signs = np.where(outward_motion(plane, azimuth, takeoff) > 0, "C", "D")
    table = pd.DataFrame({"azimuth_deg": azimuth, "takeoff_deg": takeoff, "polarity": signs})
    return table.assign(event_id="e", station=[f"S{n}" for n in range(count)])


def flipped(polarity):
    return polarity.map({"C": "D", "D": "C"})


def error_deg(row, plane):
    return kagan_angle(axes_of_plane(row["strike"], row["dip"], row["rake"]), axes_of_plane(*plane))


@pytest.mark.parametrize("plane", PLANES)
def test_planes_axes_and_radiation_agree_with_obspy(plane):
    table = polarities(plane)
    rays = double_couple.ray_vectors(
        table["azimuth_deg"].to_numpy(), table["takeoff_deg"].to_numpy()
    )
    expected = outward_motion(plane, table["azimuth_deg"], table["takeoff_deg"])
    np.testing.assert_allclose(
        double_couple.radiation(axes_of_plane(*plane), rays), expected, atol=1e-9
    )

    row = mechanism(table).mechanisms.iloc[0]
    assert error_deg(row, plane) < 5
    assert (row["misfits"], row["quality"], row["status"]) == (0, "A", "solved")
    first = row[["strike", "dip", "rake"]].to_numpy(float)
    np.testing.assert_allclose(
        row[["strike2", "dip2", "rake2"]].to_numpy(float), aux_plane(*first), atol=1e-3
    )
    xx, yy, zz, xy, xz, yz = moment_tensor(*first)
    for name, axis in zip("tbp", mt2axes(MomentTensor(zz, xx, yy, xz, -yz, -xy, 0)), strict=True):
        found = row[f"{name}_trend_deg"], row[f"{name}_plunge_deg"]
        assert found == pytest.approx((axis.strike, axis.dip), abs=1e-3)


def test_kagan_angle_of_known_rotations():
    fault = axes_of_plane(0, 90, 0)
    assert kagan_angle(fault, axes_of_plane(25, 90, 0)) == pytest.approx(25)
    assert kagan_angle(fault, axes_of_plane(90, 90, 180)) == pytest.approx(0, abs=1e-5)
    assert kagan_angle(fault, axes_of_plane(0, 90, 180)) == pytest.approx(90)
    assert kagan_angle(fault, np.roll(fault, 1, axis=0)) == pytest.approx(120)


def test_kagan_angle_is_scipys_least_rotation():
    first, second = (Rotation.random(200, seed) for seed in (0, 1))
    expected = (first * second.inv()).reduce(Rotation.create_group("D2")).magnitude()
    assert kagan_angle(first.as_matrix(), second.as_matrix()) == pytest.approx(np.degrees(expected))


@pytest.mark.filterwarnings("error")
def test_planes_describe_their_mechanism_even_if_flat_or_vertical():
    planes = np.meshgrid([0, 90, 217], [0, 45, 90], [-180, -90, 0, 33, 90])
    axes = axes_of_plane(*planes)
    for found in double_couple.nodal_planes(axes):
        assert kagan_angle(axes, axes_of_plane(*np.moveaxis(found, -1, 0))).max() < 1e-4
        assert (np.abs(found - [180, 45, 0]) <= np.add([180, 45, 180], 1e-9)).all()


def test_wrong_polarities_are_named():
    table = polarities(PLANES[0])
    strong = np.abs(outward_motion(PLANES[0], table["azimuth_deg"], table["takeoff_deg"])) > 0.6
    bad = table.index[strong][:6]
    table.loc[bad, "polarity"] = flipped(table["polarity"])
    result = mechanism(table)
    row = result.mechanisms.iloc[0]
    assert error_deg(row, PLANES[0]) < 5
    assert set(row["misfit_stations"].split("; ")) >= set(table["station"][bad])
    assert row["misfits"] == result.polarities["misfit"].sum() <= 8
    mended = mechanism(table, reversed_stations=table["station"][bad]).mechanisms
    assert mended["misfits"].item() == 0


@pytest.mark.trial
@pytest.mark.parametrize(("count", "median_deg"), [(40, 16), (300, 5)])
def test_the_acceptable_solutions_hold_the_true_one(count, median_deg):
    rng, trials = np.random.default_rng(5), []
    for _ in range(100):
        true, *rays = Rotation.from_quat(rng.normal(size=(count + 1, 4))).as_matrix()
        rays = np.array(rays)[:, 0]
        signs = np.sign(double_couple.radiation(true, rays + rng.normal(0, 0.12, rays.shape)))
        signs[rng.random(count) < 0.1] *= -1
        found = search(rays, signs, np.ones(count))
        nearest = kagan_angle(found.acceptable, true).min()
        trials.append((nearest, kagan_angle(found.axes, true), found.spread_deg))
    nearest, error, spread = np.transpose(trials)
    held, within = np.mean(nearest < 5), np.mean(error <= spread)
    print(f"{count}: {np.median(error):.1f} deg; acceptable {held:.0%}, in the spread {within:.0%}")
    assert held >= 0.85
    assert within >= 0.7
    assert np.median(error) <= median_deg


def test_too_little_is_not_determined_and_does_not_stop_the_rest():
    good = polarities(PLANES[1])
    one_sign = good[good["polarity"] == "C"].assign(event_id="all up")
    narrow = good.query("takeoff_deg < 50 and azimuth_deg < 200").assign(event_id="narrow")
    result = mechanism(pd.concat([good.head(5).assign(event_id="few"), one_sign, narrow, good]))
    table = result.mechanisms.set_index("event_id")
    assert list(table["status"]) == ["not determined", "not determined", "ambiguous", "solved"]
    assert "5 usable polarities, and 8" in table["reason"]["few"]
    assert "one sign" in table["reason"]["all up"]
    assert table["strike"].isna().sum() == 2
    assert table["quality"]["narrow"] == "D"
    assert np.isfinite(table["alternative_strike"]["narrow"])
    assert (result.polarities["reason"] == "event not determined").sum() == 5 + len(one_sign)


def test_repeats_count_once_and_conflicts_not_at_all():
    table = polarities(PLANES[2], 30)
    again = table.head(2).assign(polarity=[table["polarity"][0], flipped(table["polarity"])[1]])
    result = mechanism(pd.concat([table, again]))
    assert result.mechanisms["n"].item() == 29
    assert list(result.polarities["reason"][[0, 30, 1, 31]]) == [
        "",
        "repeat of another reading",
        *["readings of this onset disagree"] * 2,
    ]


@pytest.fixture(scope="module")
def deep_event():
    """Take-off angles from TauP and signs from ObsPy; the surface reverses each reflection."""
    from obspy.taup import TauPyModel

    taup, rng, plane, parts = TauPyModel("ak135"), np.random.default_rng(2), PLANES[0], []
    event = sim.events([-21.0], [-179.0], 560)
    for phase, name, bounces, distances in [
        ("P", "p", 0, [1, 3, 6]),
        ("P", "P", 0, [16, 28, 45, 80]),
        ("pP", "pP", 1, [45, 60, 85]),
        ("PKPdf", "PKIKP", 0, [130, 160]),
        ("pPKPdf", "pPKIKP", 1, [140]),
        ("PcP", "PcP", 0, [45]),
        ("PP", "PP", 1, [110]),
        ("PPP", "PPP", 2, [150]),
        ("PKPab", "PKP", 0, [170]),
    ]:
        for distance in distances:
            ray, azimuth = taup.get_travel_times(560, distance, [name])[0], rng.uniform(0, 360, 12)
            motion = (
                outward_motion(plane, azimuth, np.full(12, ray.takeoff_angle)) * (-1) ** bounces
            )
            stations = sim.network(
                *sim.destination(-21, -179, distance, azimuth), f"{name}{distance}-"
            )
            parts.append(
                event.merge(stations, how="cross").assign(
                    phase=phase,
                    polarity=np.where(motion > 0, "C", "D"),
                    arrival_time=sim.START + sim.seconds(ray.time),
                    taup_deg=ray.takeoff_angle,
                )
            )
    table = pd.concat(parts, ignore_index=True)
    return table.drop(columns="taup_deg"), table["taup_deg"], plane


def test_a_deep_event_returns_its_planted_mechanism(deep_event):
    table, takeoff, plane = deep_event
    result = mechanism(table)
    assert error_deg(result.mechanisms.iloc[0], plane) < 5
    assert result.mechanisms["misfits"].item() == 0
    found = result.polarities
    np.testing.assert_allclose(found["takeoff_deg"], takeoff, atol=0.3)
    assert ((found["extended_distance"] < 0) == (takeoff > 90)).all()
    caustic = found["phase"].isin(["PP", "PPP", "PKPab"])
    assert list(found["reason"]) == list(np.where(caustic, "touches a caustic", ""))

    everything = mechanism(table, caustics=True).mechanisms.iloc[0]
    assert (everything["n"], everything["misfits"]) == (len(table), 0)


def test_the_printed_tables_serve_too(deep_event):
    table, _, plane = deep_event
    row = mechanism(table, reference="jb").mechanisms.iloc[0]
    assert error_deg(row, plane) < 8


def test_depth_phases_alone_are_not_turned_inside_out(deep_event):
    table, takeoff, plane = deep_event
    reflected = table["phase"].isin(["pP", "pPKPdf"])
    angles = table[["phase", "polarity"]].assign(
        azimuth_deg=sim.geometry(table)[1], takeoff_deg=takeoff
    )
    for source in (table[reflected], angles[reflected]):
        found = mechanism(source).polarities
        leaving = outward_motion(plane, found["azimuth_deg"], takeoff[reflected]) > 0
        assert list(found["source_polarity"]) == list(np.where(leaving, "C", "D"))


def test_readings_that_cannot_enter_say_why(deep_event):
    table = deep_event[0].head(7).copy()
    table["phase"] = ["S", "P", "PKPdf", "P", "PcP", "P", "P"]
    table.loc[1, "polarity"] = ""
    table.loc[3, "arrival_time"] += sim.seconds(60)
    table.loc[5, ["station_latitude", "station_longitude"]] = np.nan
    assert list(mechanism(table, max_residual_s=5).polarities["reason"]) == [
        "not a P phase whose first motion can be traced",
        "no polarity",
        "ak135 has no such ray at this distance and depth",
        "time residual too large",
        "reflection too weak for its sign to be sure",
        "no station position",
        "event not determined",
    ]


def test_bad_options():
    table = polarities(PLANES[0], 10)
    with pytest.raises(InputError, match="'XYZ' is not in the input"):
        mechanism(table, reversed_stations="XYZ")
    with pytest.raises(InputError, match="lacks the column polarity"):
        mechanism(table.drop(columns="polarity"))
    with pytest.raises(InputError, match="separate runs"):
        mechanism([table, table.drop(columns="takeoff_deg")])
