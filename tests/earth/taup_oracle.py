"""ObsPy's TauP as the outside answer for ray-traced times."""

import sys
from functools import cache

import numpy as np
import pandas as pd

# What TauP calls the rays of each phase.
TAUP_NAMES = {
    **{name: [name] for name in ["PP", "PPP", "SS", "SSS", "pPP", "PcP", "ScS", "PKiKP"]},
    **{name: [name, f"{name}diff"] for name in ["pP", "sP", "pS", "sS"]},
    "P": ["p", "P", "Pdiff"],
    "S": ["s", "S", "Sdiff"],
    "Pdif": ["Pdiff"],
    "sPdif": ["sPdiff"],
    **{name: [name] for name in ["PS", "SP", "PPS", "SPP", "PSS", "PcS", "ScP", "PPPP", "SSSS"]},
    **{name: [name] for name in ["sPP", "sSS", "pPcP", "sPcP", "SKiKP", "pPKiKP", "sPKiKP"]},
    **{name: [name, name.replace("K", "KIK")] for name in ["SKS", "pSKS", "sSKS", "SKKS"]},
    "SKKSac": ["SKKS"],
}
for bare in ["PKP", "pPKP", "sPKP", "PKS", "SKP", "PKKP", "P'P'"]:
    outer = bare.replace("P'", "PKP")
    inner = outer.replace("K", "KIK")
    TAUP_NAMES |= {bare: [outer, inner], f"{bare}df": [inner]}
    TAUP_NAMES |= {f"{bare}ab": [outer], f"{bare}bc": [outer]}
END_DEG = 0.2
GROUPS = {
    "plain": "PP PPP SS SSS pPP PcP ScS PKiKP pP sP sS P S Pdif SKS PKP pPKP PKPdf pPKPdf "
    "PKPab PKPbc pPKPab pPKPbc",
    "converted": "PS SP PPS ScP PcS PKS SKP SKKS",
}


@cache
def taup(model):
    from obspy.taup import TauPyModel

    return TauPyModel(model)


def first_arrival(arrivals, phase, distance_deg):
    """The earliest that has travelled this arc, and not the other way round; or None."""
    found = [each for each in arrivals if abs(each.purist_distance - distance_deg) < 1]
    if phase[-2:] in ("ab", "bc") and found:
        # TauP leaves the branches unnamed. The caustic is the nearest point of the curve.
        curve = found[0].phase
        caustic = curve.ray_param[curve.dist.argmin()]
        found = [each for each in found if (each.ray_param > caustic) == (phase[-2:] == "ab")]
    return min(found, key=lambda each: each.time, default=None)


def compare(reference, model, phase, depths_km, count, rng):
    """Errors at random points: mostly where the phase exists, and some anywhere up to 180°."""
    from obspy.taup.seismic_phase import SeismicPhase

    rows = []
    for depth in depths_km:
        corrected = taup(model).model.depth_correct(depth)
        curves = [SeismicPhase(name, corrected) for name in TAUP_NAMES[phase]]
        reach = np.degrees(np.concatenate([curve.dist for curve in curves]))
        if phase.endswith("bc"):
            reach = reach[reach.argmin() :]
        elif phase.endswith("ab"):
            reach = reach[: reach.argmin() + 1]
        anywhere = count // 4
        farthest = 180 if reach.min() < 180 else 360
        inside = rng.uniform(reach.min(), min(reach.max(), farthest), count - anywhere)
        for distance in [*inside, *rng.uniform(farthest - 180, farthest, anywhere)]:
            arrivals = [each for curve in curves for each in curve.calc_time(distance)]
            theirs = first_arrival(arrivals, phase, distance)
            around = reference.time(phase, distance + np.array([0, -END_DEG, END_DEG]), depth)
            row = {"depth_km": depth, "distance_deg": distance}
            row |= {"same_existence": (np.isfinite(around) == (theirs is not None)).any()}
            if theirs is not None and np.isfinite(around[0]):
                at = phase, distance, depth
                row |= {
                    "time_s": around[0] - theirs.time,
                    "slowness_s_deg": reference.slowness(*at) - theirs.ray_param_sec_degree,
                    "takeoff_deg": reference.takeoff_angle(*at) - theirs.takeoff_angle,
                    "incidence_deg": reference.incidence_angle(*at) - theirs.incident_angle,
                }
            rows.append(row)
    return pd.DataFrame(rows)


if __name__ == "__main__":  # the long comparison that docs/ray-tracing.md quotes
    from stationtt.api.references import reference

    phases = GROUPS[sys.argv[1] if sys.argv[1:] else "plain"].split()
    for name in ("ak135", "iasp91"):
        generator = np.random.default_rng(0)
        depths = generator.uniform(0, 700, 20)
        errors = pd.concat(
            compare(reference(name), name, phase, depths, 12, generator) for phase in phases
        )
        disputed = (~errors["same_existence"]).sum()
        print(f"{name}: {len(errors)} points; at {disputed}, only one program finds the phase")
        print(errors.iloc[:, 3:].abs().describe(percentiles=[0.5, 0.99]).round(4))
    for phase in ("S", "SS"):
        errors = compare(reference("jb"), "jb", phase, [0.0], 80, np.random.default_rng(0))
        print(f"ObsPy's model jb is up to {errors['time_s'].abs().max():.0f} s off for {phase}")
