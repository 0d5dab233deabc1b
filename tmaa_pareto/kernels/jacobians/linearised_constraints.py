"""A design's metrics as smooth pieces, each with its slope.

A level is the highest of many lobes, so it has a kink wherever two are equal, which is just where
good designs lie. Each lobe alone is smooth. Near a design, a metric changes by the largest of its
pieces' (slope @ step + pivot * centre - gap). A peak-to-peak metric is twice the farthest distance
from a centre, which is free to move; other metrics have no pivot.
"""

import math

import numpy as np

from tmaa_pareto.kernels import enums
from tmaa_pareto.kernels.jacobians.lobe_table import AMOUNT, KIND, LINE, PLACE
from tmaa_pareto.kernels.jit.compiling import Kernel, inner

# Columns of a piece. TAG is close for the same lobe of a nearby design, and far apart for others.
METRIC_INDEX, LOBE_KEY, SLACK, CENTRE_SIGN, GRADIENT = range(5)

_NO_LOBE = -2.0  # a tag that none has
_DB = 20 / math.log(10)


@inner
def _begin(piece: np.ndarray, owner: int, tag: float, gap: float, pivot: float) -> None:
    piece[METRIC_INDEX], piece[LOBE_KEY], piece[SLACK], piece[CENTRE_SIGN] = (
        owner,
        tag,
        max(gap, 0.0),
        pivot,
    )


@inner
def _size(fields: np.ndarray, lobe: int) -> float:
    power = 0.0
    for part in range(fields.shape[1]):
        power += fields[0, part, lobe] ** 2
    return math.sqrt(power) + 1e-100


@inner
def _add_slopes(piece: np.ndarray, fields: np.ndarray, lobe: int, gain: float) -> None:
    """Add `gain` times the changes of the lobe's level, in dB."""
    gain *= _DB / _size(fields, lobe) ** 2
    for part in range(0, fields.shape[1], 2):
        re, im = gain * fields[0, part, lobe], gain * fields[0, part + 1, lobe]
        for k in range(1, len(fields)):
            piece[GRADIENT + k - 1] += re * fields[k, part, lobe] + im * fields[k, part + 1, lobe]


@inner
def _add_terms(
    piece: np.ndarray, table: np.ndarray, fields: np.ndarray, entry: int, gain: float
) -> None:
    """Add the slopes of the terms that follow an entry."""
    for term in range(entry + 1, table.shape[1]):
        if table[KIND, term] != enums.GRADIENT_TERM:
            return
        _add_slopes(piece, fields, term, gain * table[AMOUNT, term])


@inner
def _limit_pieces(
    table: np.ndarray, fields: np.ndarray, kind: int, owner: int, pieces: np.ndarray, row: int
) -> int:
    for entry in range(table.shape[1]):
        if table[KIND, entry] == kind:
            _begin(pieces[row], owner, 2 + table[PLACE, entry], table[AMOUNT, entry], 0.0)
            _add_terms(pieces[row], table, fields, entry, 1.0)
            row += 1
    return row


@inner
def _ripple_pieces(
    table: np.ndarray, fields: np.ndarray, owner: int, pieces: np.ndarray, row: int
) -> int:
    first, region_peak, top, bottom = row, 0, -np.inf, np.inf
    for lobe in range(table.shape[1]):
        kind, u = table[KIND, lobe], table[PLACE, lobe]
        region_peak = lobe if kind == enums.REGION_PEAK else region_peak
        if kind == enums.TROUGH or kind == enums.CREST:
            side = 1.0 if kind == enums.CREST else -1.0
            level = _DB * math.log(_size(fields, lobe) * table[AMOUNT, lobe])
            top, bottom = max(top, level), min(bottom, level)
            _begin(pieces[row], owner, u + 4 * side, 0.0, side)
            pieces[row, SLACK] = level
            _add_slopes(pieces[row], fields, lobe, 2 * side)
            _add_slopes(pieces[row], fields, np.int64(0), 1.0)  # the peak's excess over the region
            _add_slopes(pieces[row], fields, region_peak, -1.0)
            row += 1
    for k in range(first, row):
        pieces[k, SLACK] = 2 * abs(
            (top if pieces[k, CENTRE_SIGN] > 0 else bottom) - pieces[k, SLACK]
        )
    return row


@inner
def _lobe_pieces(
    table: np.ndarray,
    fields: np.ndarray,
    column: int,
    owner: int,
    level: float,
    pieces: np.ndarray,
    row: int,
) -> int:
    highest = _size(fields, np.int64(0)) * math.exp(level / _DB)
    for lobe in range(table.shape[1]):
        kind = table[KIND, lobe]
        if kind == column or (column == enums.SBL and kind >= enums.SBL0):
            # Fields are nearly linear in the variables, where their logarithms are not.
            share = _size(fields, lobe) / highest
            _begin(
                pieces[row],
                owner,
                4 * table[LINE, lobe] + table[PLACE, lobe],
                _DB * (1 - share),
                0.0,
            )
            _add_slopes(pieces[row], fields, lobe, share)
            _add_slopes(pieces[row], fields, np.int64(0), -share)
            _add_terms(pieces[row], table, fields, lobe, share)
            row += 1
    if column == enums.SLL:
        return _limit_pieces(table, fields, np.int64(enums.SHOULDER_BARRIER), owner, pieces, row)
    return row


@inner
def _drr_pieces(amplitude: np.ndarray, owner: int, drr: float, pieces: np.ndarray, row: int) -> int:
    strongest = 0.0
    for n in range(amplitude.shape[1]):
        strongest = max(strongest, amplitude[0, n])
    for n in range(amplitude.shape[1]):
        for side in range(-1, 2 if amplitude[0, n] > 0 else -1, 2):
            ratio = amplitude[0, n] / (strongest if side > 0 else strongest / drr)
            _begin(pieces[row], owner, n + 0.25 * side, 2 * drr * abs(math.log(ratio)), float(side))
            for k in range(1, len(amplitude)):
                change = amplitude[k, n] / amplitude[0, n] - 1
                pieces[row, GRADIENT + k - 1] = 2 * drr * side * change
            row += 1
    return row


@inner
def _without_twins(pieces: np.ndarray, rows: int) -> int:
    """Drop mirror images and grating copies of a lobe, between which a solver would cycle."""
    kept = 0
    for row in range(rows):
        twin = False
        for other in range(kept):
            alike = abs(pieces[row, SLACK] - pieces[other, SLACK]) < 1e-5
            if alike and pieces[row, METRIC_INDEX] == pieces[other, METRIC_INDEX]:
                apart = size = 0.0
                for k in range(GRADIENT, pieces.shape[1]):
                    apart += abs(pieces[row, k] - pieces[other, k])
                    size += abs(pieces[row, k])
                twin |= (
                    apart <= 1e-3 * size and pieces[row, CENTRE_SIGN] == pieces[other, CENTRE_SIGN]
                )
        if not twin:
            for k in range(pieces.shape[1]):
                pieces[kept, k] = pieces[row, k]
            kept += 1
    return kept


@Kernel
def fill_constraints(
    properties: np.ndarray,
    values: np.ndarray,
    table: np.ndarray,
    fields: np.ndarray,
    smooth: np.ndarray,
    amplitude: np.ndarray,
    pieces: np.ndarray,
) -> int:
    """Fill zeroed `pieces` with the changes from a design to its neighbours, and give their count.

    `properties` are those of the `Request`.
    `values` has the design's metrics, and `table` and `fields` are its lobes. `smooth` holds, for
    it and its neighbours, the metrics of that kind, in their order.
    """
    row, next_smooth = np.int64(0), 0
    for owner in range(len(values)):
        kind, column = (
            properties[enums.LINEARISATION, owner],
            int(properties[enums.METRIC, owner]),
        )
        if kind == enums.LOBES:
            row = _lobe_pieces(table, fields, column, owner, values[owner], pieces, row)
        elif kind == enums.RIPPLES:
            row = _ripple_pieces(table, fields, owner, pieces, row)
        elif kind == enums.POINTING:
            row = _limit_pieces(table, fields, np.int64(enums.POINTING_TANGENT), owner, pieces, row)
        elif kind == enums.AMPLITUDES:
            row = _drr_pieces(amplitude, owner, values[owner], pieces, row)
        elif kind == enums.SMOOTH_OVER_LOBES:  # a level as built is never under that as designed
            designed = enums.SLL if column == enums.SLL_BUILT else enums.SBL
            row = _lobe_pieces(table, fields, designed, owner, values[owner], pieces, row)
        if kind == enums.SMOOTH or kind == enums.SMOOTH_OVER_LOBES:
            _begin(pieces[row], owner, _NO_LOBE, 0.0, 0.0)
            for k in range(1, len(smooth)):
                change = smooth[k, next_smooth] - smooth[0, next_smooth]
                # A jump, as when a minimum vanishes, is no slope.
                pieces[row, GRADIENT + k - 1] = change if abs(change) < 1e-2 else 0.0
            row, next_smooth = row + 1, next_smooth + 1
    return _without_twins(pieces, row)
