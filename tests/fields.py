"""Fields with known averages that owe nothing to the product."""

import numpy as np
from numpy.polynomial.legendre import leggauss
from scipy.constants import c, epsilon_0
from scipy.optimize import minimize

SIDE_MM = {1: 10.0, 10: 10_000 ** (1 / 3)}
LIQUIDS = ((835, 41.5, 0.90), (1900, 40.0, 1.40), (2600, 39.0, 1.96))


def elementary_sources(random):
    """One or two coherent elementary dipoles, electric or magnetic, 10 to 22 mm behind the surface.

    The liquid fills all space, so there is no refraction: a harsher field than a handset's.
    """
    mhz, permittivity, conductivity = LIQUIDS[random.integers(len(LIQUIDS))]
    omega = 2e6 * np.pi * mhz
    k = omega / (1000 * c) * np.sqrt(permittivity - 1j * conductivity / (omega * epsilon_0))

    def source(offset_mm):
        place = np.array([*random.uniform(-offset_mm, offset_mm, 2), -random.uniform(10, 22)])
        turn, magnetic = random.uniform(0, np.pi), random.random() < 0.3
        axis = np.array([np.cos(turn), np.sin(turn), 0])

        def field(points):
            r = np.linalg.norm(points - place, axis=-1, keepdims=True)
            n, wave = (points - place) / r, np.exp(-1j * k * r)
            if magnetic:
                return np.cross(n, axis) * wave * (1 / r**2 + 1j * k / r)
            radial = n * (n @ axis)[..., None]
            return wave * (
                k**2 * (axis - radial) / r + (3 * radial - axis) * (1 + 1j * k * r) / r**3
            )

        scale = np.exp(2j * np.pi * random.random()) / abs(field(np.array([0, 0, 3.0]))).max()
        return lambda points: scale * field(points)

    sources = [source(offset_mm) for offset_mm in (0, 8)[: random.integers(1, 3)]]

    def sar(x, y, z):
        points = np.stack(np.broadcast_arrays(x, y, z), axis=-1)
        return (abs(sum(source(points) for source in sources)) ** 2).sum(axis=-1)

    return sar


def cube_average(field, mass_g, x=0.0, y=0.0, angle_deg=0.0):
    """On a flat surface, by Gauss's rule."""
    side, (nodes, weights) = SIDE_MM[mass_g], leggauss(12)
    u, v, w = np.meshgrid(*[nodes * side / 2] * 3, indexing="ij")
    cos, sin = np.cos(np.radians(angle_deg)), np.sin(np.radians(angle_deg))
    sar = field(x + u * cos - v * sin, y + u * sin + v * cos, w + side / 2)
    return np.einsum("ijk,i,j,k", sar, weights, weights, weights) / 8


def peak_average(field, mass_g):
    """The highest aligned cube near the origin, and its centre."""
    lines = np.arange(-12.0, 13)
    x, y = np.meshgrid(lines, lines)
    at = field(x, y, 4.0).argmax()
    found = minimize(lambda at: -np.log(cube_average(field, mass_g, *at)), [x.flat[at], y.flat[at]])
    return np.exp(-found.fun), found.x
