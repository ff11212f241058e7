"""Elastic and perfectly plastic materials in plane strain, in MPa and degrees, with tension positive.

Each writes its stress in GetFEM's weak form language, and GetFEM derives the tangent.
`p` and `d` are the mean and the deviator, in the plane, of the stress that an elastic step would give.
`p_before` is the mean before the step. The stress along the tunnel is taken to be the intermediate one.
"""

from dataclasses import dataclass
from math import cos, exp, radians, sin, tan

import getfem as gf


def require_positive(**values: float) -> None:
    """A normal variable can be drawn below zero, and Newton's method may even converge on it."""
    for name, value in values.items():
        if not value > 0:
            raise ValueError(f"{name} is {value}, but must be above 0")


@dataclass
class Elastic:
    modulus: float
    poisson: float

    def __post_init__(self) -> None:
        require_positive(modulus=self.modulus)

    @property
    def shear(self) -> float:
        return self.modulus / (2 * (1 + self.poisson))

    @property
    def bulk(self) -> float:
        """In the plane."""
        return self.shear / (1 - 2 * self.poisson)

    def stress(self, p: str, d: str, p_before: str) -> str:
        return f"({p}*Id(2) + {d})"

    def return_to_line(self, p: str, d: str, intercept: float | str, sin_friction: float | str, sin_dilation: float | str) -> str:
        """Shrinks and shifts Mohr's circle until its radius is at most intercept - p sin(friction)."""
        if sin_dilation:
            excess = f"pos_part(Norm({d})/sqrt(2) + {sin_friction}*{p} - {intercept})"
            p = f"({p} - {excess}*({sin_dilation}/({self.shear / self.bulk} + {sin_dilation}*{sin_friction})))"
        radius = f"pos_part({intercept} - {sin_friction}*{p})"
        return f"(min({p}, {intercept}/{sin_friction})*Id(2) + Ball_projection({d}, sqrt(2)*{radius}))"


@dataclass
class MohrCoulomb(Elastic):
    """Tension is limited only by the envelope's apex."""

    cohesion: float
    friction: float
    dilation: float = 0

    def stress(self, p: str, d: str, p_before: str) -> str:
        require_positive(cohesion=self.cohesion, friction=self.friction)
        friction = radians(self.friction)
        return self.return_to_line(p, d, self.cohesion * cos(friction), sin(friction), sin(radians(self.dilation)))

    def active_pressure(self, vertical: str) -> str:
        """The least horizontal pressure that can stand beside a vertical one (Rankine)."""
        root = tan(radians(45 - self.friction / 2))
        return f"({root ** 2}*{vertical} - {2 * self.cohesion * root})"


@dataclass
class HoekBrown(Elastic):
    """The generalised criterion of Hoek, Carranza-Torres and Corkum (2002).

    A step uses the envelope's tangent at the stress before it. The steps that end a stage bring the stress onto the curve.
    """

    ucs: float
    gsi: float
    mi: float
    disturbance: float
    associated: bool  # whether the dilation angle equals the friction angle, or is 0

    def stress(self, p: str, d: str, p_before: str) -> str:
        require_positive(UCS=self.ucs, GSI=self.gsi, mi=self.mi)
        mb = self.mi * exp((self.gsi - 100) / (28 - 14 * self.disturbance))
        s = exp((self.gsi - 100) / (9 - 3 * self.disturbance))
        a = 1 / 2 + (exp(-self.gsi / 15) - exp(-20 / 3)) / 6

        # A circle about p, of diameter y UCS, touches the envelope if y^(1/a) + mb y/2 = s - mb p/UCS.
        # Three Newton steps from an upper bound find y to 0.001%. GetFEM calls a function's arguments t and u.
        gf.asm_define_function("derivative", 1, f"{1 / a}*pow(t, {1 / a - 1}) + {mb / 2}")
        gf.asm_define_function("newton", 2, f"(u + {1 / a - 1}*pow(t, {1 / a}))/derivative(t)")
        gf.asm_define_function("diameter", 1, f"newton(newton(newton(min(pow(t, {a}), {2 / mb}*t), t), t), t)")
        y = f"diameter(pos_part({s} - {mb / self.ucs}*{p_before}))"

        sin_friction = f"({mb / 2}/derivative({y}))"
        intercept = f"({self.ucs / 2}*{y} + {sin_friction}*min({p_before}, {s * self.ucs / mb}))"
        return self.return_to_line(p, d, intercept, sin_friction, sin_friction if self.associated else 0)
