"""Reading one pattern file, whose format is told from its content."""

import numpy as np

from tmaa_pareto.antenna.geometry.angles import Angles
from tmaa_pareto.formats.patterns import cst_ascii, cst_ffs, feko, hfss_ffd, hfss_report, nec, plain
from tmaa_pareto.formats.patterns.far_field import FarField
from tmaa_pareto.formats.patterns.source import Source

# NEC comes first, because it prints the user's comments, which could look like any other format.
_FORMATS = (nec, feko, cst_ffs, cst_ascii, hfss_ffd, hfss_report)


def read_far_field(
    source: Source, carrier: float | None = None, angles: Angles = Angles.AXIS
) -> FarField:
    """The pattern at the carrier. `angles` is how a plain table counts."""
    reader = next((each for each in _FORMATS if each.recognises(source)), None)
    far_field = reader.read(source, carrier) if reader else plain.read(source, carrier, angles)
    if not far_field.power.max() > 0:
        raise source.fault("its field is zero everywhere")
    _check_angles(source, far_field)
    _check_sign(source, far_field)
    return far_field


def _check_angles(source: Source, far_field: FarField) -> None:
    spans = []
    for angle in (far_field.theta, far_field.phi):
        spans.append(np.ptp(angle))
        if np.abs(angle).max() > 720:
            raise source.fault(
                f"an angle is {np.abs(angle).max():g} degrees: was it converted to degrees twice?",
                far_field.lines[np.abs(angle).argmax()],
            )
    if 0 < max(spans) < 2.01 * np.pi:
        raise source.fault(
            f"its angles span only {max(spans):.3g} degrees: are they radians, or were they "
            "converted to radians twice?"
        )


def _check_sign(source: Source, far_field: FarField) -> None:
    """Check that at one phi, E theta and E phi run smoothly through theta 0 to negative theta."""
    theta, field = far_field.theta, far_field.field
    if len(field) == 1 or not (theta < 0).any():
        return
    on_cut = np.flatnonzero(far_field.phi == far_field.phi[far_field.power.argmax()])
    on_cut = on_cut[np.argsort(theta[on_cut])]
    pole = int(np.searchsorted(theta[on_cut], -1e-6))
    if 0 < pole < len(on_cut) - 1:
        before, at, after = field[:, on_cut[pole - 1 : pole + 2]].T
        magnitude = np.linalg.norm(at)
        is_flipped = max(np.linalg.norm(before + at), np.linalg.norm(after - at)) < 0.3 * magnitude
        if is_flipped and magnitude**2 > 0.01 * far_field.power.max():
            raise source.fault(
                "the field changes sign where theta turns negative. Both components at (-theta, "
                "phi) must be minus those at (theta, phi + 180): was that sign lost?",
                far_field.lines[on_cut[pole - 1]],
            )
