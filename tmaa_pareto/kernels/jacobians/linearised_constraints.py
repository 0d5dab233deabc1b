"""A design's metrics as linear constraints on a small step, for sequential quadratic programming.

A level such as `sll` is the highest of many lobes. It has a kink wherever two lobes are equal,
which is just where good designs lie, but each lobe alone is smooth. So the metric is written in
epigraph form, as is usual for minimax problems. After a step d in the variables, its change is the
least t that meets all of its constraints:

    gradient @ d + centre_sign * c - slack <= t.

The slack is how far that lobe is below the highest one. For example, sidelobes at -30 and -31 dB
give `sll` two constraints, with slacks of 0 and about 1 dB.

The unknown c serves metrics that are a maximum minus a minimum, such as `ripple`. That difference
is twice the largest distance from a centre, if the centre is free to move. So each maximum gets a
constraint with a centre sign of +1, each minimum one with -1, and their gradients and slacks are
doubled. Other metrics have a centre sign of 0.

Gradients are forward differences. In each array of a batch, row 0 is the design, and row k is a
neighbour in which variable k has moved a little. A gradient's entry is the change from the design
to that neighbour, and the caller divides it by the distance moved.

F is a field, L = 20 log10 |F| its level, and dL the change in L. `lobe_table.py` describes `table`,
and `lobes.lobe_changes` describes `fields`. Every function that adds constraints takes the `count`
of constraints so far, and returns the new count.
"""

import math

import numpy as np

from tmaa_pareto.kernels import enums
from tmaa_pareto.kernels.jacobians.lobe_table import BEAM, DIRECTION, KIND, OFFSET, PARAMETER
from tmaa_pareto.kernels.jit.compiling import Kernel, inlined, inner

# The columns of a constraint. METRIC_INDEX is its metric's position among those requested.
# LOBE_KEY lets the search follow a lobe from step to step: it is nearly equal for the same lobe of
# a nearby design, and differs between lobes. The gradient fills the columns from GRADIENT on.
METRIC_INDEX, LOBE_KEY, SLACK, CENTRE_SIGN, GRADIENT = range(5)

_SMOOTH_KEY = -2.0  # The key of a smooth metric's own constraint, which belongs to no lobe.
# A peak that is this many times the weakest will not become the reference within one step.
_RIVAL_PEAK = 1.25
_KEYS_A_PEAK = 1e4  # This is more than the keys of all harmonics span.
_DB_PER_NEPER = 20 / math.log(10)
# A larger difference to a neighbour is a discontinuity, as when a minimum vanishes, and is ignored.
_LARGEST_SMOOTH_CHANGE = 1e-2
# Two constraints are duplicates if their slacks, and relatively their gradients, are this close.
_SAME_SLACK, _SAME_GRADIENT = 1e-5, 1e-3


@inner
def _start_constraint(
    constraint: np.ndarray, metric_index: int, key: float, slack: float, centre_sign: float
) -> None:
    constraint[METRIC_INDEX] = metric_index
    constraint[LOBE_KEY] = key
    constraint[SLACK] = max(slack, 0.0)
    constraint[CENTRE_SIGN] = centre_sign


@inner
def _magnitude(fields: np.ndarray, entry: int) -> float:
    """|F| at an entry of the table, in the design itself. It is never quite 0."""
    power = 0.0
    for part in range(fields.shape[1]):
        power += fields[0, part, entry] ** 2
    return math.sqrt(power) + 1e-100


@inner
def _add_level_gradient(
    constraint: np.ndarray, fields: np.ndarray, entry: int, factor: float
) -> None:
    """Add `factor` times an entry's dL = (20 / ln 10) Re(conj(F) dF) / |F|^2 to the gradient."""
    factor *= _DB_PER_NEPER / _magnitude(fields, entry) ** 2
    for part in range(0, fields.shape[1], 2):
        re, im = factor * fields[0, part, entry], factor * fields[0, part + 1, entry]
        for k in range(1, len(fields)):
            change = re * fields[k, part, entry] + im * fields[k, part + 1, entry]
            constraint[GRADIENT + k - 1] += change


@inner
def _add_gradient_terms(
    constraint: np.ndarray, table: np.ndarray, fields: np.ndarray, entry: int, factor: float
) -> None:
    """Add `factor` times each GRADIENT_TERM that directly follows an entry to the gradient."""
    for term in range(entry + 1, table.shape[1]):
        if table[KIND, term] != enums.GRADIENT_TERM:
            return
        _add_level_gradient(constraint, fields, term, factor * table[PARAMETER, term])


@inlined
def _is_of_beam(table: np.ndarray, entry: int, beam: int) -> bool:
    return beam == enums.ANY_BEAM or table[BEAM, entry] == beam


@inner
def _weakest_peak(table: np.ndarray, fields: np.ndarray, beam: int) -> float:
    """The |F| from which this beam's levels are measured, or for ANY_BEAM all other levels."""
    weakest = np.inf
    for entry in range(table.shape[1]):
        if table[KIND, entry] == enums.PEAK and _is_of_beam(table, entry, beam):
            weakest = min(weakest, _magnitude(fields, entry))
    return weakest


@inner
def _add_tabulated_constraints(
    table: np.ndarray,
    fields: np.ndarray,
    kind: int,
    beam: int,
    metric_index: int,
    constraints: np.ndarray,
    count: int,
) -> int:
    """Add the barriers or the tangents, whose slacks and gradient terms the table holds."""
    for entry in range(table.shape[1]):
        if table[KIND, entry] == kind and _is_of_beam(table, entry, beam):
            key = 4 * table[OFFSET, entry] + 2 + table[DIRECTION, entry]
            _start_constraint(constraints[count], metric_index, key, table[PARAMETER, entry], 0.0)
            _add_gradient_terms(constraints[count], table, fields, entry, 1.0)
            count += 1
    return count


@inner
def _add_ripple_constraints(
    table: np.ndarray,
    fields: np.ndarray,
    beam: int,
    metric_index: int,
    constraints: np.ndarray,
    count: int,
) -> int:
    """Linearise ripple = L(highest crest) - L(lowest trough) + L(peak) - L(region's peak).

    With s = 1 for a crest and s = -1 for a trough, each of them gives

        gradient = 2 s dL + dL(peak) - dL(region's peak),
        slack = 2 |L - L(highest crest or lowest trough)|.
    """
    first, peak, region_peak = count, 0, 0
    highest, lowest = -np.inf, np.inf
    for entry in range(table.shape[1]):
        kind = table[KIND, entry]
        if not _is_of_beam(table, entry, beam):
            continue
        if kind == enums.PEAK:
            peak = entry
        if kind == enums.REGION_PEAK:
            region_peak = entry
        if kind == enums.TROUGH or kind == enums.CREST:
            sign = 1.0 if kind == enums.CREST else -1.0
            level = _DB_PER_NEPER * math.log(_magnitude(fields, entry) * table[PARAMETER, entry])
            highest, lowest = max(highest, level), min(lowest, level)
            key = 12 * table[OFFSET, entry] + table[DIRECTION, entry] + 4 * sign
            _start_constraint(constraints[count], metric_index, key, 0.0, sign)
            constraints[count, SLACK] = level  # It waits here until both extremes are known.
            _add_level_gradient(constraints[count], fields, entry, 2 * sign)
            _add_level_gradient(constraints[count], fields, peak, 1.0)
            _add_level_gradient(constraints[count], fields, region_peak, -1.0)
            count += 1
    for row in range(first, count):
        extreme = highest if constraints[row, CENTRE_SIGN] > 0 else lowest
        constraints[row, SLACK] = 2 * abs(extreme - constraints[row, SLACK])
    return count


@inner
def _add_lobe_constraints(
    table: np.ndarray,
    fields: np.ndarray,
    metric: int,
    beam: int,
    metric_index: int,
    level: float,
    constraints: np.ndarray,
    count: int,
) -> int:
    """Linearise a metric that is the highest of its lobes, and is `level` dB from the peak.

    Let r be a lobe's |F| over the |F| at that level. Fields are nearly linear in the variables,
    and their logarithms are not. So 20 log10 r is replaced by its tangent at r = 1, which gives

        gradient = r (dL - dL(peak)),    slack = (20 / ln 10) (1 - r).

    Sidelobes are measured from their own beam's peak, and other lobes from the weakest of all the
    peaks. Each peak that may become the weakest gives every lobe a constraint.
    """
    is_own = metric == enums.SLL or metric == enums.NULL_DEPTH
    for peak in range(table.shape[1]):
        if table[KIND, peak] != enums.PEAK or not _is_of_beam(table, peak, beam):
            continue
        owner = int(table[BEAM, peak]) if is_own else enums.ANY_BEAM
        if _magnitude(fields, peak) > _RIVAL_PEAK * _weakest_peak(table, fields, owner):
            continue
        highest = _magnitude(fields, peak) * math.exp(level / _DB_PER_NEPER)
        # Keys differ between harmonics, between beams, and between a difference beam's two peaks.
        is_second = peak > 0 and table[BEAM, peak - 1] == table[BEAM, peak]
        peak_key = _KEYS_A_PEAK * (2 * table[BEAM, peak] + (1 if is_second else 0))
        for entry in range(table.shape[1]):
            kind = table[KIND, entry]
            is_counted = kind == metric or (metric == enums.SBL and kind >= enums.SBL0)
            if is_counted and table[BEAM, entry] == owner:
                ratio = _magnitude(fields, entry) / highest
                key = peak_key + 4 * table[OFFSET, entry] + table[DIRECTION, entry]
                slack = _DB_PER_NEPER * (1 - ratio)
                _start_constraint(constraints[count], metric_index, key, slack, 0.0)
                _add_level_gradient(constraints[count], fields, entry, ratio)
                _add_level_gradient(constraints[count], fields, peak, -ratio)
                _add_gradient_terms(constraints[count], table, fields, entry, ratio)
                count += 1
    if metric == enums.SLL:
        barrier = np.int64(enums.SHOULDER_BARRIER)
        count = _add_tabulated_constraints(
            table, fields, barrier, beam, metric_index, constraints, count
        )
    return count


@inner
def _add_imbalance_constraints(
    table: np.ndarray,
    fields: np.ndarray,
    metric_index: int,
    imbalance: float,
    constraints: np.ndarray,
    count: int,
) -> int:
    """Linearise imbalance = L(strongest peak) - L(weakest peak).

    Any peak may become the weakest (s = -1), and any beam's own peak the strongest (s = 1). Each
    gives gradient = 2 s dL, and slack = 2 |L - L(strongest or weakest peak)|.
    """
    weakest = _weakest_peak(table, fields, np.int64(enums.ANY_BEAM))
    for entry in range(table.shape[1]):
        if table[KIND, entry] != enums.PEAK:
            continue
        excess = _DB_PER_NEPER * math.log(_magnitude(fields, entry) / weakest)
        is_own_peak = entry == 0 or table[BEAM, entry - 1] != table[BEAM, entry]
        for sign in range(-1, 2 if is_own_peak else 0, 2):
            slack = 2 * (imbalance - excess if sign > 0 else excess)
            key = 12 * table[OFFSET, entry] + table[DIRECTION, entry] + 4 * sign
            _start_constraint(constraints[count], metric_index, key, slack, float(sign))
            _add_level_gradient(constraints[count], fields, entry, 2.0 * sign)
            count += 1
    return count


@inner
def _add_drr_constraints(
    amplitude: np.ndarray, metric_index: int, drr: float, constraints: np.ndarray, count: int
) -> int:
    """Linearise drr = max a / min a, whose change is drr (d ln max a - d ln min a).

    Any amplitude a above 0 may become the largest (s = 1) or the smallest (s = -1), so each gives

        gradient = 2 drr s da / a,    slack = 2 drr |ln(a / the largest or smallest a)|.
    """
    largest = 0.0
    for n in range(amplitude.shape[1]):
        largest = max(largest, amplitude[0, n])
    for n in range(amplitude.shape[1]):
        if amplitude[0, n] > 0:
            for sign in range(-1, 2, 2):
                extreme = largest if sign > 0 else largest / drr
                slack = 2 * drr * abs(math.log(amplitude[0, n] / extreme))
                key = n + 0.25 * sign
                _start_constraint(constraints[count], metric_index, key, slack, float(sign))
                for k in range(1, len(amplitude)):
                    change = amplitude[k, n] / amplitude[0, n] - 1
                    constraints[count, GRADIENT + k - 1] = 2 * drr * sign * change
                count += 1
    return count


@inner
def _drop_duplicates(constraints: np.ndarray, count: int) -> int:
    """Drop those of mirror images and grating lobes, between which a solver would cycle."""
    kept = 0
    for row in range(count):
        is_duplicate = False
        for other in range(kept):
            if (
                abs(constraints[row, SLACK] - constraints[other, SLACK]) < _SAME_SLACK
                and constraints[row, METRIC_INDEX] == constraints[other, METRIC_INDEX]
                and constraints[row, CENTRE_SIGN] == constraints[other, CENTRE_SIGN]
            ):
                distance = norm = 0.0
                for k in range(GRADIENT, constraints.shape[1]):
                    distance += abs(constraints[row, k] - constraints[other, k])
                    norm += abs(constraints[row, k])
                is_duplicate |= distance <= _SAME_GRADIENT * norm
        if not is_duplicate:
            for k in range(constraints.shape[1]):
                constraints[kept, k] = constraints[row, k]
            kept += 1
    return kept


@Kernel
def fill_constraints(
    properties: np.ndarray,
    values: np.ndarray,
    table: np.ndarray,
    fields: np.ndarray,
    smooth_values: np.ndarray,
    amplitude: np.ndarray,
    constraints: np.ndarray,
) -> int:
    """Fill the first rows of `constraints` for all the requested metrics, and return how many.

    properties     `Request.properties`, which says how each metric is linearised
    values         (metrics,): the design's metrics, signed so that lower is better
    table, fields  the design's lobes, from `lobes.find_lobes`
    smooth_values  (designs, smooth metrics): those that are differenced directly, signed likewise
    amplitude      (designs, elements), or one row if the designs share their amplitudes
    constraints    (enough rows, GRADIENT + neighbours), zeroed

    A STEPPED metric, such as the number of switches, has no gradient and gets no constraint.
    """
    count, smooth_column = np.int64(0), 0
    for index in range(len(values)):
        method, value = properties[enums.LINEARISATION, index], values[index]
        metric, beam = int(properties[enums.METRIC, index]), int(properties[enums.OF_BEAM, index])
        if method == enums.LOBES:
            count = _add_lobe_constraints(
                table, fields, metric, beam, index, value, constraints, count
            )
        elif method == enums.RIPPLES:
            count = _add_ripple_constraints(table, fields, beam, index, constraints, count)
        elif method == enums.POINTING:
            tangent = np.int64(enums.POINTING_TANGENT)
            count = _add_tabulated_constraints(
                table, fields, tangent, beam, index, constraints, count
            )
        elif method == enums.AMPLITUDES:
            count = _add_drr_constraints(amplitude, index, value, constraints, count)
        elif method == enums.PEAKS:
            count = _add_imbalance_constraints(table, fields, index, value, constraints, count)
        elif method == enums.SMOOTH_OVER_LOBES:
            # A level with random errors is smooth, but is never under the lobes without errors.
            nominal = enums.SLL if metric == enums.SLL_BUILT else enums.SBL
            if metric >= enums.ZONE1_BUILT:
                nominal = metric - enums.ZONE1_BUILT + enums.ZONE1
            count = _add_lobe_constraints(
                table, fields, nominal, beam, index, value, constraints, count
            )
        if method == enums.SMOOTH or method == enums.SMOOTH_OVER_LOBES:
            _start_constraint(constraints[count], index, _SMOOTH_KEY - max(beam, 0), 0.0, 0.0)
            for k in range(1, len(smooth_values)):
                change = smooth_values[k, smooth_column] - smooth_values[0, smooth_column]
                if abs(change) < _LARGEST_SMOOTH_CHANGE:
                    constraints[count, GRADIENT + k - 1] = change
            count += 1
            smooth_column += 1
    return _drop_duplicates(constraints, count)
