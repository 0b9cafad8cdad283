"""Every phase, declared once: its names, its ray, and its part in a station's study."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from stationtt.earth.geometry import Floats
from stationtt.earth.rays.paths import RayPath

# Beyond this, Pn and Sn overtake the crustal waves in a continental crust.
CRUSTAL_CROSSOVER_DEG = 1.5


@dataclass(frozen=True)
class Phase:
    #: The IASPEI name.
    name: str
    #: Older spellings, with spaces between. Case carries meaning, so none may be ambiguous.
    old_names: str = ""
    #: None if it cannot be traced.
    ray: RayPath | None = None
    is_surface_wave: bool = False
    #: Further names that a velocity model answers to, but that a reader leaves as they are.
    model_names: str = ""
    #: The first-arrival curve that it is a part of; a crustal wave only near the focus.
    lies_on: str = ""
    is_crustal: bool = False
    #: Whether a station gets its own curve and statistics for it.
    studied: bool = False
    #: The reference whose curve gives the shape of the station's, where the chosen one has none.
    guide: str = "jb"
    #: Studied phases listed before it, with which its differences are taken. A body wave is
    #: fitted together with the first.
    partners: tuple[str, ...] = ()
    #: What a discordant reading of it may really be.
    may_be: tuple[str, ...] = ()
    #: What a reading under this bare name may be: the branches df, bc and ab.
    branches: tuple[str, ...] = ()
    #: The reflection from the inner core, which takes its place nearer than the branch df begins.
    nearer_as: str = ""
    #: Whether it passes the antipode, and so travels 360° less the distance.
    goes_long_way: bool = False


_P, _S = RayPath("PP"), RayPath("SS")
_PDIF, _SDIF = (replace(ray, turns=False, diffracted=True) for ray in (_P, _S))
_PG, _SG = (replace(ray, bottom="conrad", direct_above="moho") for ray in (_P, _S))
_PB, _SB = (replace(ray, top="conrad", bottom="moho") for ray in (_PG, _SG))
_PN, _SN = (
    replace(ray, top="moho", bottom="transition_zone", direct_above="transition_zone")
    for ray in (_P, _S)
)
_DIFFRACTED_P, _DIFFRACTED_S = (replace(ray, diffracted=True) for ray in (_P, _S))
_PP, _SS = RayPath("PPPP"), RayPath("SSSS")
_PCP = replace(_P, turns=False, reflected=True)
_PKP, _SKS = (RayPath(legs, "core", "bottom") for legs in ("PP", "SS"))
_INNER_REFLECTION = replace(_PCP, top="core", bottom="inner_core")


def _core_phase(bare: Phase, **old_names: str) -> list[Phase]:
    """A phase with the three branches of PKP, which are phases too and may have old names."""
    assert bare.ray
    outer = replace(bare.ray, bottom="inner_core")
    rays = {
        "df": replace(bare.ray, top="inner_core"),
        "bc": replace(outer, branch="bc"),
        "ab": replace(outer, branch="ab"),
    }
    branches = [
        Phase(
            bare.name + branch,
            old_names.get(branch, ""),
            ray,
            nearer_as=bare.nearer_as if branch == "df" else "",
            goes_long_way=bare.goes_long_way,
        )
        for branch, ray in rays.items()
    ]
    return [replace(bare, branches=tuple(each.name for each in branches)), *branches[::-1]]


_RECORDS = [
    Phase(
        "P",
        ray=replace(_DIFFRACTED_P, direct_above="core"),
        studied=True,
        may_be=("pP", "PcP", "PP", "S"),
    ),
    Phase(
        "S",
        ray=replace(_DIFFRACTED_S, direct_above="core"),
        studied=True,
        partners=("P",),
        may_be=("ScS", "PS", "SS"),
    ),
    Phase("PP", "PR1", _PP, studied=True, partners=("P",), may_be=("PPP",)),
    Phase("SS", "SR1", _SS, studied=True, partners=("S",), may_be=("SSS",)),
    Phase("Pg", "PG P̄", _PG, lies_on="P", is_crustal=True),
    Phase("Sg", "SG S̄", _SG, lies_on="S", is_crustal=True),
    Phase("Pb", "P* PB", _PB, lies_on="P", is_crustal=True),
    Phase("Sb", "S* SB", _SB, lies_on="S", is_crustal=True),
    Phase("Pn", "PN", _PN, lies_on="P"),
    Phase("Sn", "SN", _SN, lies_on="S"),
    Phase("Pdif", "Pdiff PDIF PDIFF", _PDIF, lies_on="P"),
    Phase("Sdif", "Sdiff SDIF SDIFF", _SDIF, lies_on="S"),
    Phase("PnPn", "PNPN", lies_on="PP"),
    Phase("SnSn", "SNSN", lies_on="SS"),
    Phase("PPP", "PR2", RayPath(6 * "P")),
    Phase("SSS", "SR2", RayPath(6 * "S")),
    Phase("PPPP", "PR3", RayPath(8 * "P")),
    Phase("SSSS", "SR3", RayPath(8 * "S")),
    Phase("PS", ray=RayPath("PPSS")),
    Phase("SP", ray=RayPath("SSPP")),
    Phase("PnS", lies_on="PS"),
    Phase("SPn", lies_on="SP"),
    Phase("PPS", ray=RayPath("PPPPSS")),
    Phase("SPP", ray=RayPath("SSPPPP")),
    Phase("PSS", ray=RayPath("PPSSSS")),
    Phase("PcP", "PCP", _PCP),
    Phase("ScS", "SCS", replace(_PCP, legs="SS")),
    Phase("PcS", "PCS", replace(_PCP, legs="PS")),
    Phase("ScP", "SCP", replace(_PCP, legs="SP")),
    # PKP1 and PKP2 are Hodgson's: the DF and AB branches.
    *_core_phase(
        Phase("PKP", "P' P′", _PKP, nearer_as="PKiKP"),
        ab="PKP2 PKPAB P'2",
        bc="PKPBC PKPcusp",
        df="PKIKP PKP1 PKPDF P'1",
    ),
    Phase("PKiKP", ray=_INNER_REFLECTION, model_names="PKPcd"),
    *_core_phase(Phase("PKS", "PcPcS", replace(_PKP, legs="PS")), df="PKIKS"),
    *_core_phase(Phase("SKP", "ScPcP", replace(_PKP, legs="SP"), nearer_as="SKiKP"), df="SKIKP"),
    Phase("SKiKP", ray=replace(_INNER_REFLECTION, legs="SP")),
    Phase("SKS", "ScPcS", _SKS),
    Phase("SKSac", "SKSAC", replace(_SKS, bottom="inner_core")),
    Phase("SKSdf", "SKSDF", replace(_SKS, top="inner_core"), model_names="SKIKS"),
    Phase("SKKS", "ScPcPcS", replace(_SKS, core_bounces=1)),
    Phase("SKKSac", ray=replace(_SKS, bottom="inner_core", core_bounces=1)),
    *_core_phase(Phase("PKKP", ray=replace(_PKP, core_bounces=1), goes_long_way=True)),
    *_core_phase(Phase("P'P'", "PKPPKP P′P′", replace(_PKP, legs="PPPP"), goes_long_way=True)),
    Phase("pP", "AP *PP", replace(_DIFFRACTED_P, rises_as="P")),
    Phase("sP", "XP *SP", replace(_DIFFRACTED_P, rises_as="S")),
    Phase("pS", "*PS", replace(_DIFFRACTED_S, rises_as="P")),
    Phase("sS", "XS *SS", replace(_DIFFRACTED_S, rises_as="S")),
    Phase("pPdif", ray=replace(_PDIF, rises_as="P"), model_names="pPdiff"),
    Phase("sPdif", ray=replace(_PDIF, rises_as="S"), model_names="sPdiff"),
    Phase("pPP", "APP *PPP", replace(_PP, rises_as="P")),
    Phase("sPP", "XPP *SPP", replace(_PP, rises_as="S")),
    Phase("sSS", ray=replace(_SS, rises_as="S")),
    Phase("pPcP", ray=replace(_PCP, rises_as="P")),
    Phase("sPcP", ray=replace(_PCP, rises_as="S")),
    *_core_phase(
        Phase(
            "pPKP", "APKP *PPKP", replace(_PKP, rises_as="P"), model_names="pP'", nearer_as="pPKiKP"
        ),
        ab="pPKP2",
        bc="pPKPcusp",
        df="pPKIKP pPKP1",
    ),
    Phase("pPKiKP", ray=replace(_INNER_REFLECTION, rises_as="P")),
    *_core_phase(
        Phase("sPKP", "XPKP *SPKP", replace(_PKP, rises_as="S"), nearer_as="sPKiKP"),
        ab="sPKP2",
        df="sPKIKP",
    ),
    Phase("sPKiKP", ray=replace(_INNER_REFLECTION, rises_as="S")),
    Phase("pSKS", ray=replace(_SKS, rises_as="P")),
    Phase("sSKS", ray=replace(_SKS, rises_as="S")),
    Phase("L", is_surface_wave=True, studied=True, partners=("S",)),
    Phase("LR", "Lr", is_surface_wave=True, studied=True),
    Phase("LQ", "Lq", is_surface_wave=True, studied=True),
    Phase("Lg", "LG Lg1 Lg2 LG1 LG2"),
    Phase("Rg", "RG"),
    Phase("M", "MAXIMUM MAX", is_surface_wave=True, studied=True, partners=("P", "L")),
]
PHASES = {each.name: each for each in _RECORDS}
SURFACE_WAVES = tuple(each.name for each in _RECORDS if each.is_surface_wave)
#: The ray of each phase that can be traced.
PATHS = {each.name: each.ray for each in _RECORDS if each.ray}
_MODEL_NAMES = {name: each.name for each in _RECORDS for name in each.model_names.split()}
_STANDARD_NAMES = {old: each.name for each in _RECORDS for old in each.old_names.split()}


def standard_name(phase: str) -> str:
    """The IASPEI name of a phase; a name that is not known stays as it is.

    >>> standard_name("P*"), standard_name("PCP"), standard_name("pP")
    ('Pb', 'PcP', 'pP')
    """
    return _STANDARD_NAMES.get(phase, phase)


def traced_name(phase: str) -> str:
    """The same, but also for the names that only a velocity model answers to."""
    return _MODEL_NAMES.get(phase) or standard_name(phase)


def curve_names(phases: NDArray, distance_deg: Floats) -> NDArray:
    """The first-arrival curve that each reading lies on: Pn on P, and Pg only near the focus."""
    codes, names = pd.factorize(phases, use_na_sentinel=False)
    records = [PHASES.get(name) or Phase(name) for name in names]
    near = np.array([each.lies_on or each.name for each in records], dtype=object)
    far = np.where([each.is_crustal for each in records], np.asarray(names, dtype=object), near)
    return np.where(distance_deg <= CRUSTAL_CROSSOVER_DEG, near[codes], far[codes])
