"""What an analyser would read of a liquid whose permittivity is known."""

import numpy as np
from scipy.constants import c, epsilon_0
from scipy.special import j0

MHZ = np.linspace(400, 3000, 131)


def debye(static, optical, time_ps, mhz=MHZ, salt_s_m=0.0):
    omega = 2e6 * np.pi * mhz
    relaxing = optical + (static - optical) / (1 + 1e-12j * omega * time_ps)
    return relaxing - 1j * salt_s_m / (omega * epsilon_0)


def water(mhz=MHZ):
    return debye(80.21, 5.6, 9.36, mhz)


def methanol(mhz=MHZ):
    return debye(33.64, 5.68, 56.6, mhz)


def head(mhz=MHZ):
    """Within the tolerance of Table 1 from 735 to 950 MHz."""
    return debye(42.6, 5, 30, mhz, salt_s_m=0.67)


def rows(permittivity, mhz=MHZ):
    return np.c_[mhz, permittivity.real, -permittivity.imag * 2e6 * np.pi * mhz * epsilon_0]


def _k0(mhz):
    return 2e3 * np.pi * mhz / c


def contact_probe(permittivity, inner_mm=0.5, outer_mm=1.6, mhz=MHZ):
    """S11 through a lossy, mismatched cable. The aperture is by the spectral integral, which
    shares nothing with J.4.2's; only its static part is slow to converge."""
    if permittivity is None:
        reflection = -1
    else:
        k2 = np.broadcast_to(permittivity * _k0(mhz) ** 2, mhz.shape)[:, None] - 1e-9j
        zeta = np.geomspace(1e-4, 3000, 6000)
        kernel = (j0(zeta * inner_mm) - j0(zeta * outer_mm)) ** 2 / np.sqrt(zeta**2 - k2)
        scale = 1j * _k0(mhz) * permittivity / (np.sqrt(2.1) * np.log(outer_mm / inner_mm))
        admittance = scale * np.trapezoid(kernel, np.log(zeta))
        reflection = (1 - admittance) / (1 + admittance)
    cable = 0.9 * np.exp(-2j * _k0(mhz) * 140)
    return 0.03 + 0.02j + cable * reflection / (1 - 0.05j * reflection)


def tem_line(permittivity, length_mm, mhz=MHZ):
    """S21 from the section's chain matrix, behind cables."""
    index = np.sqrt(permittivity + 0j)
    angle = index * _k0(mhz) * length_mm
    section = 2 / (2 * np.cos(angle) + 1j * (index + 1 / index) * np.sin(angle))
    return 0.8 * np.exp(-900j * _k0(mhz)) * section


def slotted_line(permittivity, position_mm, mhz=MHZ):
    return 0.1 * np.exp(-1j * _k0(mhz) * (700 + np.sqrt(permittivity) * position_mm))


def touchstone(values, ports=1, mhz=MHZ):
    def line(frequency, value):
        pair = f"{value.real:.9e} {value.imag:.9e}"
        return f"{frequency} " + (pair if ports == 1 else f"0 0 {pair} {pair} 0 0")

    return "\n".join(["! Fictional", "# MHz S RI R 50", *map(line, mhz, values), ""]).encode()


def contact_probe_files(liquid):
    liquids = {"short": None, "air": 1, "water": water(), "sample": liquid}
    return {role: touchstone(contact_probe(found)) for role, found in liquids.items()}
