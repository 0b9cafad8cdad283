"""Travel times of a velocity model."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from stationtt.earth.depths import MAX_DEPTH_KM
from stationtt.earth.geometry import EARTH_RADIUS_KM, Floats
from stationtt.earth.phases import PATHS, traced_name
from stationtt.earth.rays.fans import Descents, fans
from stationtt.earth.rays.mesh import RayMesh
from stationtt.earth.rays.power_law import Shells
from stationtt.earth.rays.velocity_model import VelocityModel
from stationtt.earth.traveltimes import SHALLOW_LIMIT_KM, Arrivals, TravelTimes

# Further out, times would come from the half-space and say nothing about the model.
REGIONAL_LIMIT_DEG = 20.0


class RayTraced(TravelTimes):
    """The first arrival of each phase or named branch, traced when it is first asked for.

    The distance is the arc travelled, so it may pass 180°. A focus on a discontinuity lies just
    below it.
    """

    def __init__(self, model: VelocityModel, name: str, citation: str, limits: str = "") -> None:
        self.model, self.name, self.citation, self.limits = model, name, citation, limits
        if model.is_regional:
            self.limits = (
                f"{limits} The velocities at {model.depth_km[-1]:g} km continue downward, and "
                f"times end at {REGIONAL_LIMIT_DEG:g}°."
            ).strip()
        self._phases = tuple(name for name, path in PATHS.items() if path.exists_in(model))
        self._meshes: dict[str, RayMesh] = {}
        self._shared: Descents | None = None

    def __getstate__(self) -> dict[str, Any]:
        # Tracing again is quicker than sending the rays to another process.
        return {**self.__dict__, "_meshes": {}, "_shared": None}

    @property
    def phases(self) -> tuple[str, ...]:
        return self._phases

    @cached_property
    def shells(self) -> dict[str, Shells]:
        waves = "PS" if self.model.has_shear else "P"
        return {wave: Shells.from_model(self.model, wave) for wave in waves}

    def _standard_name(self, phase: str) -> str:
        return traced_name(phase)

    def _mesh(self, phase: str, depth_km: Floats) -> RayMesh:
        """Rays from the shells that hold these foci.

        A bulletin asks once, for few shells. A caller that comes back for others, as the locator
        does, gets all normal depths or all depths, so that no phase is traced often.
        """
        shells = self.shells["P"]
        levels = shells.depth_km[: shells.index(MAX_DEPTH_KM) + 1]
        mesh = self._meshes.get(phase)
        if mesh is not None and len(mesh.focus) == len(levels) - 1:
            return mesh
        focus = np.flatnonzero(np.bincount(np.searchsorted(levels[1:-1], depth_km, "right")))
        if mesh is not None:
            if np.isin(focus, mesh.focus).all():
                return mesh
            shallow = shells.index(SHALLOW_LIMIT_KM + 1)
            focus = np.arange(
                shallow if max(focus[-1], mesh.focus[-1]) < shallow else len(levels) - 1
            )
        traced = fans(
            PATHS[phase], self.shells, self.model.boundaries(), focus, self._shared or Descents()
        )
        mesh = self._meshes[phase] = RayMesh(levels, focus, traced)
        return mesh

    def arrivals(
        self, phase: ArrayLike, distance_deg: ArrayLike, depth_km: ArrayLike = 0.0
    ) -> Arrivals:
        self._shared = Descents()  # for this call only, since it may grow to 40 MB
        try:
            return super().arrivals(phase, distance_deg, depth_km)
        finally:
            self._shared = None

    def _arrivals(self, phase: str, distance_deg: Floats, depth_km: Floats) -> Arrivals:
        found = self._mesh(phase, depth_km)(np.radians(distance_deg), depth_km)
        found[1] *= np.pi / 180
        if self.model.is_regional:
            found[:, distance_deg > REGIONAL_LIMIT_DEG] = np.nan
        return Arrivals(*found)

    def _velocity(self, wave: str, depth_km: Floats) -> Floats:
        return self.model.velocity(wave, depth_km)

    def takeoff_angle(
        self, phase: ArrayLike, distance_deg: ArrayLike, depth_km: ArrayLike = 0.0
    ) -> Floats:
        # Both components of the slowness are known, which keeps level rays accurate.
        _, slowness, downward = self.arrivals(phase, distance_deg, depth_km)
        radius = EARTH_RADIUS_KM - np.asarray(depth_km, dtype=float)
        return np.degrees(np.arctan2(np.degrees(slowness), -downward * radius))
