"""Bars that are named by their size, as in #6, 15M or T16."""

import re

# Nominal diameters of ASTM A615 in inches, by the bar's number and by that of its metric twin.
_US_IN = {number: number / 8 for number in range(2, 9)} | {9: 1.128, 10: 1.27, 11: 1.41, 14: 1.693, 18: 2.257}
_US_IN |= {13: 0.5, 16: 0.625, 19: 0.75, 22: 0.875, 25: 1.0, 29: 1.128, 32: 1.27, 36: 1.41}
_CANADIAN_MM = {10: 11.3, 15: 16.0, 20: 19.5, 25: 25.2, 30: 29.9, 35: 35.7}  # CSA G30.18
NAMED = re.compile(r"(?i:(#|no\.?)|[THYNBDøφ⌀∅]) ?(\d\d?)|(10|15|20|25|30|35) ?M")


def named_diameter_mm(text: str, unit: str | None) -> float | None:
    """Return None for a plain length. Raise ValueError, with the remedy, for a size that is in doubt."""
    named = NAMED.fullmatch(f"#{text}" if unit == "US" and text.isdigit() else text)
    if not named or not named[1]:
        return named and (_CANADIAN_MM[int(named[3])] if named[3] else float(named[2]))
    if int(named[2]) not in _US_IN:
        raise ValueError("is no US bar size; give the diameter with its unit")
    if named[2] == "10" and unit not in ("US", "in"):
        raise ValueError("is 32.3 mm as a US size, but 9.5 mm as a metric one; give the diameter")
    return round(25.4 * _US_IN[int(named[2])], 4)
