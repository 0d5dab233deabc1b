"""Settings as vectors of whole offsets, and random steps between them.

The sizes and odds of the steps are set by hand; benchmarks/quantising.py measures a change.
"""

from itertools import product

import numpy as np

from tmaa_pareto.antenna.groups import leaders
from tmaa_pareto.hardware.setting_space import FINE_DB, REACH, Setting, SettingSpace, StepRange
from tmaa_pareto.hardware.ticks import SLACK, Ticks, keeps_shape, nearest

# How far an amplitude may stray from making up for its on-time: if continuous, and if stepped.
_MOST_TRIM, _MOST_STEPS = round(6 / FINE_DB), 3
# The size of one trimming step runs from below a printed digit to a clear change.
_TRIM_RANGE_DB = (0.002, 1.0)
_SMOOTH_SHAPES = 8  # With few shapes, all of them vary slowly over the aperture.


class Offsets:
    """A vector holds how many steps each movable quantity is from `SettingSpace.rounded_in_bounds`.

    An amplitude is counted from the value that makes up for its element's change of on-time. So
    where amplitudes are free, a move of an on-time leaves the beam's pattern as it was.
    """

    def __init__(self, space: SettingSpace) -> None:
        self._space = space
        self._origin = origin = space.rounded_in_bounds
        self._low, self._high = [0], [0]  # Column 0 serves everything that cannot move.
        design, ticks = space.design, origin.ticks
        self._several_pulses = ticks.width.shape[1] > 1
        # A code that fits the ticks is only delayed, so that it keeps the harmonics it cancels.
        is_code = self._several_pulses and design.model.has_switched_beams
        is_rigid = (keeps_shape(space.pulses, space.levels) & is_code)[:, None]

        widths = StepRange(space.totals.low[:, None], space.totals.high[:, None])
        if self._several_pulses:
            widths = StepRange(0 * ticks.width, space.order.used * widths.high).near(
                ticks.width, REACH
            )
            widths = StepRange.beside(ticks.width).where(is_rigid | space.order.is_gapless, widths)
        self._width = self._columns(widths, ticks.width, space.pulses.on_time)
        moved_as_one = is_rigid & space.order.used
        self._start = self._columns(space.starts, ticks.start, space.pulses.start, moved_as_one)
        self._amplitude = self._phase = np.zeros(design.elements, dtype=int)
        scale = space.amplitude_scale
        fine = scale is not None and scale.step == FINE_DB
        if scale is not None:
            reach = np.minimum(
                space.amplitudes.high - space.amplitudes.low,
                _MOST_TRIM if fine else _MOST_STEPS,
            )
            self._amplitude = self._columns(StepRange(-reach, reach), 0, design.amplitude)
        if origin.phase is not None:
            remainder = space.phase_steps - origin.phase
            self._phase = self._columns(space.phases, origin.phase, remainder)

        self.low, self.high = np.array(self._low), np.array(self._high)
        self._trims = np.unique(self._amplitude[(self._amplitude > 0) & fine])
        self._is_trim = np.isin(np.arange(len(self.low)), self._trims)
        self._width_of_start = np.zeros(len(self.low), dtype=int)
        self._width_of_start[self._start] = self._width
        self._width_of_start[0] = 0
        self._shapes = self._smooth_shapes()

    @property
    def movable(self) -> int:
        return len(self.low) - 1

    @property
    def combinations(self) -> float:
        with np.errstate(over="ignore"):
            return float(np.prod(self.high - self.low + 1, dtype=float))

    def everything(self) -> np.ndarray:
        index, columns = np.arange(int(self.combinations)), []
        for size in self.high - self.low + 1:
            index, column = np.divmod(index, size)
            columns.append(column)
        return self.low + np.stack(columns, axis=1)

    def settings(self, vectors: np.ndarray) -> Setting:
        origin, space = self._origin, self._space
        ticks = Ticks(
            _moved(origin.ticks.start, vectors, self._start),
            _moved(origin.ticks.width, vectors, self._width, every_row=True),
        )
        ticks = space.order.closed(ticks)
        amplitude = phase = None
        if (scale := space.amplitude_scale) is not None:
            making_up = nearest(scale.steps(space.design.amplitude * space.making_up_gain(ticks)))
            amplitude = space.amplitudes.clip(making_up + vectors[:, self._amplitude])
        if origin.phase is not None:
            phase = _moved(origin.phase, vectors, self._phase)
        return Setting(ticks, amplitude, phase)

    def allowed(self, settings: Setting) -> np.ndarray:
        """Which settings keep their pulses apart, and their total on-times in bounds."""
        ticks = settings.ticks
        if not self._several_pulses:
            return np.ones(len(ticks.width), dtype=bool)
        apart = ((self._space.order.gaps(ticks) >= 0) & (ticks.width >= 0)).all(axis=(1, 2))
        return np.logical_and(apart, self._space.totals.holds(ticks.total).all(axis=1))

    def dithered(self, count: int, random: np.random.Generator) -> np.ndarray:
        """Roundings that carry some of each element's error on to the next.

        The error of the pattern then lies away from the main beam and its highest sidelobes.
        """
        vectors = np.zeros((count, len(self.low)), dtype=np.int64)
        if self._several_pulses:
            return vectors
        wanted = self._space.pulses.total_on_time * self._space.levels - self._origin.ticks.total
        carried, bias = random.random(count), random.uniform(-0.4, 0.4, count)
        noise, error = random.random(count) ** 2, np.zeros(count)
        columns, owners = np.unique(self._width[:, 0], return_index=True)
        for column, element in zip(columns[columns > 0], owners[columns > 0], strict=True):
            target = wanted[element] + carried * error
            noisy = target + bias + noise * (random.random(count) - 0.5)
            vectors[:, column] = nearest(noisy).clip(self.low[column], self.high[column])
            error = (target - vectors[:, column]).clip(-1, 1)
        vectors[0] = 0  # Plain rounding stays among the candidates.
        return vectors

    def stepped(self, vectors: np.ndarray, random: np.random.Generator) -> np.ndarray:
        """Each vector after a step in one to three entries, often neighbouring ones."""
        moved, count = vectors.copy(), len(vectors)
        rows = np.arange(count)
        move_counts = random.choice([1, 2, 3], count, p=[0.4, 0.45, 0.15])
        column, sign = random.integers(self.movable, size=count) + 1, _signs(count, random)
        for move in range(move_counts.max()):
            if move:
                beside = (column - 1 + _signs(count, random)) % self.movable + 1
                anywhere = random.integers(self.movable, size=count) + 1
                column = np.where(random.random(count) < 0.3, beside, anywhere)
                sign = np.where(random.random(count) < 0.7, -sign, sign)
            size = np.where(self._is_trim[column], _trim_sizes(count, random), 1)
            now = moved[rows, column]
            blocked = np.where(sign > 0, now >= self.high[column], now <= self.low[column])
            step = np.where(move < move_counts, np.where(blocked, -sign, sign) * size, 0)
            moved[rows, column] += step
            # Half the time a start moves alone, and half the time the pulse's end stays put.
            keeps_end = random.random(count) < 0.5
            moved[rows, self._width_of_start[column]] -= np.where(keeps_end, step, 0)
        if len(self._trims):
            reshaped = np.flatnonzero(random.random(count) < 0.25)
            sizes = _trim_sizes(len(reshaped), random)[:, None]
            mix = random.standard_normal((len(reshaped), len(self._shapes)))
            mix *= random.random(mix.shape) < 0.4
            moved[reshaped] = vectors[reshaped]
            moved[np.ix_(reshaped, self._trims)] += nearest(sizes * mix @ self._shapes)
        return moved.clip(self.low, self.high)

    def _columns(
        self,
        span: StepRange,
        origin: np.ndarray | int,
        value: np.ndarray,
        moved_as_one: np.ndarray | None = None,
    ) -> np.ndarray:
        """Add a column for each entry that can move. Entries that are tied share one.

        `moved_as_one` marks pulses that are tied to the other marked ones of their element.
        """
        low, high = span.low - origin, span.high - origin
        entry, ties = np.arange(low.size).reshape(low.shape), self._ties(value, low, high)
        if moved_as_one is not None:
            rows = zip(entry, moved_as_one, strict=True)
            ties += [tuple(row[marked].tolist()) for row, marked in rows if marked.any()]
        first = leaders(ties, low.size).reshape(low.shape)
        own = (high > low) & (first == entry)
        columns = np.zeros(low.shape, dtype=int)
        columns[own] = len(self._low) + np.arange(own.sum())
        self._low += low[own].tolist()
        self._high += high[own].tolist()
        return columns.ravel()[first]

    def _ties(self, value: np.ndarray, low: np.ndarray, high: np.ndarray) -> list[tuple[int, ...]]:
        """Mirror images that are alike are tied, and so are the pulses behind one switch."""
        entry = np.arange(low.size).reshape(low.shape)
        ties: list[tuple[int, ...]] = []
        for image in self._space.bounds.images:
            alike = np.isclose(value, value[image], rtol=0, atol=SLACK)
            alike &= (low == low[image]) & (high == high[image])
            ties += zip(entry[alike].tolist(), entry[image][alike].tolist(), strict=True)
        if value.ndim == 2:
            groups = self._space.design.model.groups
            ties += [tuple(pulse) for group in groups for pulse in entry[list(group)].T.tolist()]
        return ties

    def _smooth_shapes(self) -> np.ndarray:
        """Slow ripples over the aperture. They reshape the main beam and spare the sidelobes."""
        design = self._space.design
        owners = [int(np.argmax(self._amplitude == column)) for column in self._trims]
        spans = np.ptp(design.coordinates, axis=0)
        along = (design.coordinates - design.coordinates.min(axis=0))[owners] / np.where(
            spans, spans, 1
        )
        each_way = (range(_SMOOTH_SHAPES if span else 1) for span in (1, spans[1]))
        orders = np.array(sorted(product(*each_way), key=sum)[:_SMOOTH_SHAPES])
        orders *= 2 if self._space.bounds.symmetric else 1
        ripples = np.cos(np.pi * orders[:, None] * along).prod(axis=2)
        return ripples / np.sqrt(1 + orders.sum(axis=1))[:, None]


def _moved(
    origin: np.ndarray, vectors: np.ndarray, columns: np.ndarray, every_row: bool = False
) -> np.ndarray:
    return origin + vectors[:, columns] if every_row or columns.any() else origin[None]


def _signs(count: int, random: np.random.Generator) -> np.ndarray:
    return 2 * random.integers(2, size=count) - 1


def _trim_sizes(count: int, random: np.random.Generator) -> np.ndarray:
    least, most = _TRIM_RANGE_DB
    return nearest(least * (most / least) ** random.random(count) / FINE_DB)
