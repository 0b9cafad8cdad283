import numpy as np
import pytest

from stationtt.api.references import reference
from tests.earth.taup_oracle import TAUP_NAMES, compare

# One crustal focus in each model, since uniform depths would seldom give one.
DEPTHS_KM = [12.3, *np.random.default_rng(4).uniform(0, 700, 3)]
PRINCIPAL = ["P", "S", "PP", "SSS", "pP", "sS", "PS", "PcP", "ScP", "PKP", "PKPbc", "SKS", "SKKS"]


def check(errors):
    assert errors["same_existence"].all()
    found = errors.dropna()
    assert len(found) >= len(errors) / 2
    assert found["time_s"].abs().max() < 0.05
    assert found["slowness_s_deg"].abs().median() < 0.01
    assert found[["takeoff_deg", "incidence_deg"]].abs().median().max() < 0.05


@pytest.mark.parametrize("phase", TAUP_NAMES)
def test_every_phase_at_a_few_points(phase):
    rng = np.random.default_rng([*phase.encode()])
    check(compare(reference("ak135"), "ak135", phase, DEPTHS_KM[:2], 3, rng))


@pytest.mark.trial
@pytest.mark.parametrize(
    ("model", "phase"),
    [("ak135", name) for name in TAUP_NAMES] + [("iasp91", name) for name in PRINCIPAL],
)
def test_every_phase_over_its_range(model, phase):
    rng = np.random.default_rng([*(model + phase).encode()])
    check(compare(reference(model), model, phase, DEPTHS_KM, 8, rng))


@pytest.mark.trial
@pytest.mark.parametrize("model", ["prem", "herrin"])
@pytest.mark.parametrize("phase", ["P", "S", "PKPdf"])
def test_other_named_models(model, phase):
    check(compare(reference(model), model, phase, DEPTHS_KM[:2], 8, np.random.default_rng(1)))


@pytest.mark.parametrize("model", ["iasp91", "prem", "herrin"])
def test_other_named_models_at_a_few_points(model):
    check(compare(reference(model), model, "PKPdf", DEPTHS_KM[:1], 3, np.random.default_rng(1)))


@pytest.fixture
def channel(tmp_path):
    path = tmp_path / "channel.nd"
    path.write_text(
        "0 6 3.5 2.7\n30 6.5 3.8 2.9\nmantle\n30 8 4.6 3.3\n100 8.2 4.7 3.3\n100 7.6 4.3 3.3\n"
        "200 7.7 4.4 3.4\n700 10.8 6 4\n2890 13.7 7.3 5.5\nouter-core\n2890 8 0 10\n"
        "5150 10.3 0 12\ninner-core\n5150 11 3.5 13\n6371 11.3 3.7 13\n"
    )
    return path


def test_a_low_velocity_zone_casts_a_shadow(channel):
    assert np.isfinite(reference(channel).time("P", [5, 13, 25], 10)).tolist() == [
        True,
        False,
        True,
    ]


def test_a_converted_wave_breaks_where_either_leg_does(channel):
    # TauP's SP, but at 20°, where it carries the level ray of the lid on into the shadow.
    found = reference(channel).time("SP", [20, 50, 70, 100], 10)
    assert found == pytest.approx([np.nan, 984.212, np.nan, 1637.595], abs=0.01, nan_ok=True)


@pytest.mark.trial
def test_low_velocity_zone_against_taup(channel):
    from obspy.taup.taup_create import build_taup_model

    build_taup_model(channel, channel.parent, verbose=False)
    model, theirs = reference(channel), str(channel.with_suffix(".npz"))
    rng = np.random.default_rng(2)
    # From the lid, TauP carries the level ray of pP on into the shadow.
    for phase, lid in (("P", 60), ("S", 60), ("pP", 20)):
        check(compare(model, theirs, phase, [10, lid, 150, 260], 12, rng))
