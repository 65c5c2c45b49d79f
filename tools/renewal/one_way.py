"""The shear resistance of a beam after EN 1992-1-1:2004, with no safety factor and the tested strengths."""

import math

from punchfe.specimens.details import Details


def eurocode_shear_kN(beam: Details) -> float:
    """In one shear span, which carries half of a central load."""
    d, fc, area = beam.d_mm, beam.fc_MPa, beam.size_mm[1] * beam.d_mm
    k, crushing_MPa = min(1 + math.sqrt(200 / d), 2.0), 0.6 * (1 - fc / 250) * fc
    clear_mm = beam.shear_span_mm - beam.support_width_mm / 2
    beta = min(max(clear_mm / (2 * d), 0.25), 1.0)  # 6.2.2 (6): only this share of a near load counts
    plain_MPa = max(
        0.18 * k * (100 * min(beam.layers[0].ratio, 0.02) * fc) ** (1 / 3), 0.035 * k**1.5 * fc**0.5
    )
    stresses_MPa = [min(plain_MPa / beta, 0.5 * crushing_MPa)]
    if legs := beam.legs:
        ties_MPa = legs.rails * legs.area_mm2 * legs.fy_MPa / (beam.size_mm[1] * legs.spacing_mm)
        cot = min(math.sqrt(max(crushing_MPa / ties_MPa - 1, 1.0)), 2.5)  # ties and struts fail together
        stresses_MPa.append(0.9 * min(ties_MPa * cot, crushing_MPa / (cot + 1 / cot)))  # (6.8) and (6.9)
        if beta < 1:  # (6.19): the stirrups in the middle three quarters of the clear span
            stresses_MPa.append(min(0.75 * clear_mm / d * ties_MPa / beta, 0.9 * crushing_MPa / 2))
    return float(max(stresses_MPa) * area / 1000)
