"""The way that a ray takes through the layers of a model."""

from dataclasses import dataclass

from stationtt.earth.rays.velocity_model import VelocityModel


@dataclass(frozen=True)
class RayPath:
    """``top`` and ``bottom`` name the ``Boundaries`` between which the ray turns."""

    #: The wave on each way down and up through the mantle: "PP" for P, "SP" for ScP and SKP,
    #: "PPSS" for PS.
    legs: str
    top: str = "surface"
    bottom: str = "core"
    #: Reflections from the underside of the core's surface: one for SKKS.
    core_bounces: int = 0
    #: "P" or "S" for a depth phase, which first rises to the surface as that wave.
    rises_as: str = ""
    #: The ray that goes straight up to the station counts, from foci above this boundary.
    direct_above: str = ""
    turns: bool = True
    #: Reflected at ``bottom``.
    reflected: bool = False
    #: Diffracted along the core.
    diffracted: bool = False
    #: Only the rays before ("ab") or after ("bc") the caustic.
    branch: str = ""

    @property
    def wave(self) -> str:
        """That of the first way down."""
        return self.legs[0]

    @property
    def dives(self) -> int:
        """How many times the ray goes down and comes up."""
        return len(self.legs) // 2

    @property
    def enters_core(self) -> bool:
        return self.top in ("core", "inner_core")

    def exists_in(self, model: VelocityModel) -> bool:
        """Whether a model has the layers and the velocities for this ray."""
        boundaries = model.boundaries()
        top, bottom = getattr(boundaries, self.top), getattr(boundaries, self.bottom)
        return (
            (model.has_shear or "S" not in self.legs + self.rises_as)
            and top < bottom
            and (self.turns or bottom < boundaries.bottom)
        )
