"""The keys of a study: their kinds, defaults and descriptions."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, ClassVar

from pydantic import BeforeValidator, Field

from tmaa_pareto.antenna.beams import SHAPES, Beam, shape_name
from tmaa_pareto.antenna.geometry.angles import Angles
from tmaa_pareto.antenna.geometry.directions import Direction
from tmaa_pareto.antenna.limits import MAX_BEAMS, MAX_HARMONICS, MAX_LEVELS
from tmaa_pareto.antenna.waveforms.switch import Switch
from tmaa_pareto.antenna.zones import MAX_ZONES
from tmaa_pareto.errors import InputError
from tmaa_pareto.spelling import find_name
from tmaa_pareto.study.faults import Fault
from tmaa_pareto.study.frozen import FrozenDict
from tmaa_pareto.study.schema import imperfections, limits
from tmaa_pareto.study.schema.array import ArraySection, GridSection, RingsSection
from tmaa_pareto.study.schema.baseline_options import OPTIONS
from tmaa_pareto.study.schema.directions import (
    DIRECTION,
    PlanarDirection,
    PlanarRegion,
    with_angles_under,
)
from tmaa_pareto.study.schema.element import ElementSection, StartFiles
from tmaa_pareto.study.schema.groups import GroupList
from tmaa_pareto.study.schema.imperfections import (
    Explained,
    ModulationFrequency,
    RiseTime,
    TolerancesSection,
)
from tmaa_pareto.study.schema.quantities import GRAMMARS, Written
from tmaa_pareto.study.schema.section import Refused, Section, about
from tmaa_pareto.study.schema.states import States, WrittenStates, resolved_states
from tmaa_pareto.study.schema.values import (
    HARMONIC,
    Angle,
    Choice,
    Flag,
    Harmonics,
    JsonSchema,
    Kind,
    Label,
    MetricNames,
    Number,
    Numbers,
    PerMetric,
    Seeds,
    described,
    is_list,
    key_text,
    one_of,
)
from tmaa_pareto.study.schema.zones import ZoneSection
from tmaa_pareto.switching.strategies import STRATEGIES

ALGORITHMS = ("hybrid", "nsga2", "nsga3", "moead", "sms_emoa", "gde3")
BASELINE_ALGORITHMS = tuple(OPTIONS)

_STRATEGY_SYNONYMS = {
    "variable aperture size": "vas",
    "vas-qot": "qas",
    "quantized aperture size": "qas",
    "quantised aperture size": "qas",
    "ps": "pulse_shifting",
    "pulse shift": "pulse_shifting",
    "binary optimized time sequence": "bots",
    "subsectional optimized time steps": "sots",
    "nonuniform period modulation": "npm",
    "single sideband": "staircase",
    "ssb": "staircase",
    "space-time coding": "bots",
}
_ALGORITHM_SYNONYMS = {"nsga ii": "nsga2", "nsga iii": "nsga3"}
_BASELINE_SYNONYMS = {
    "artificial bee colony": "abc",
    "differential evolution": "de",
    "particle swarm": "pso",
    "particle swarm optimization": "pso",
    "genetic algorithm": "ga",
    "rga": "ga",
    "simulated annealing": "sa",
}


def _empty() -> Any:
    return Field(default_factory=FrozenDict, json_schema_extra={"default": {}})


def _entries(most: int) -> BeforeValidator:
    def read(written: Any) -> list[Any]:
        if isinstance(written, Mapping | Section):
            return [written]
        if not is_list(written):
            raise InputError(f"must be a list of mappings, not {described(written)}")
        if len(written) > most:
            raise InputError(f"has {len(written)} entries; the limit is {most}")
        return list(written)

    return BeforeValidator(read)


class _Options(Kind):
    """Any mapping. What it may hold depends on the algorithm, so a rule checks that."""

    def read(self, written: Any) -> dict[str, Any]:
        if not isinstance(written, Mapping):
            raise InputError(f"must be a mapping such as {{limit: 900}}, not {described(written)}")
        return FrozenDict({key_text(key): value for key, value in written.items()})

    def json_schema(self) -> JsonSchema:
        return {"type": "object"}


_POPULATION = "Designs per generation. Default: the algorithm's own."
Evaluations = Annotated[
    int | None,
    Number(1, limits.MAX_EVALUATIONS, whole=True),
    about("The budget for each seed. Default: suited to the problem's size."),
]
SeedList = Annotated[tuple[int, ...], Seeds(), about("A list, or a count: 10 means 1 to 10.")]


class SwitchingSection(Section):
    """How the elements are switched."""

    shorthand: ClassVar = "strategy"
    suggestions: ClassVar = {
        "tau": "on_time",
        "q": "levels",
        "type": "strategy",
        **dict.fromkeys(("leak", "leakage"), "isolation"),
        **dict.fromkeys(("ramp", "fall time", "switching time"), "rise_time"),
        **dict.fromkeys(("fp", "fm"), "modulation_frequency"),
        **dict.fromkeys(("subarrays", "switches"), "groups"),
        **dict.fromkeys(("bits", "phases"), "states"),
        "slots": "levels",
    }

    strategy: Annotated[
        str,
        one_of("strategy", tuple(STRATEGIES), _STRATEGY_SYNONYMS),
        about(f"One of {', '.join(STRATEGIES)}."),
    ]
    states: Annotated[
        WrittenStates | None,
        States(),
        about("A count of equal phase steps; or each state's phase, or its phase and loss."),
    ] = None
    on_time: Annotated[
        Written | None,
        GRAMMARS["on_time"],
        about(
            "Each element's total share of the period. Default: all that the strategy allows; "
            "but 1 for staircase, and for bots with states."
        ),
    ] = None
    levels: Annotated[
        int | None, Number(1, MAX_LEVELS, whole=True), about("Q, the steps in a period.")
    ] = None
    start: Annotated[
        Written | None,
        GRAMMARS["start"],
        about("When each pulse starts. Default: free for pulse_shifting and staircase, 0 for npm."),
    ] = None
    frequency: Annotated[
        Written | None,
        GRAMMARS["frequency"],
        about("Each element's rate, as a whole multiple of one base rate."),
    ] = None
    isolation: Annotated[
        float | None,
        Explained(imperfections.isolation, imperfections.ISOLATIONS),
        about("How many dB less an open switch passes. Default: it passes nothing."),
    ] = None
    leakage_phase: Annotated[
        float | None,
        Number(-360, 360, "degrees"),
        about("The phase of what an open switch passes, in degrees. Default: 0."),
    ] = None
    rise_time: Annotated[
        float | None,
        RiseTime(),
        about("Each ramp, from 0 to 100 %: a share of the base period, or a time such as 10ns."),
    ] = None
    modulation_frequency: Annotated[
        float | None,
        ModulationFrequency(),
        about("The base rate, such as 1MHz. It lets rise_time have a unit, and export uses it."),
    ] = None
    groups: Annotated[
        str | tuple[tuple[int, ...], ...] | None,
        GroupList(),
        about("Elements behind one switch, such as [[1, 2], [3, 4]]; or rows, columns or rings."),
    ] = None

    @classmethod
    def _arranged(cls, written: Mapping[Any, Any]) -> Mapping[Any, Any]:
        rate = next((v for k, v in written.items() if find_name(k, ["modulation_frequency"])), None)
        try:
            hertz = None if rate is None else ModulationFrequency().read(rate)
        except InputError:  # The frequency has its own fault.
            hertz = imperfections.MODULATION_FREQUENCIES[0]
        arranged = dict(written)
        for key, value in written.items():
            if find_name(key, ["rise_time"]) and value is not None:
                try:
                    arranged[key] = RiseTime(hertz).read(value)
                except InputError as error:
                    arranged[key] = Refused([Fault((), str(error))])
        return arranged

    @property
    def switch(self) -> Switch:
        states = resolved_states(self.states)
        return Switch(self.isolation, self.leakage_phase or 0.0, self.rise_time or 0.0, states)


class BeamSection(Section):
    """A wanted beam and its harmonic. `angles` says where its angles count from."""

    shorthand: ClassVar = "shape"
    suggestions: ClassVar = {"type": "shape", "angle": "direction"}

    shape: Annotated[str, Choice(SHAPES, shape_name), about("The beam's shape.")] = "pencil"
    direction: Annotated[
        float | PlanarDirection | None,
        DIRECTION,
        about("Where a pencil or difference beam points. Default: broadside."),
    ] = None
    region: Annotated[
        tuple[float, float] | None, Numbers(Angle(), 2, 2), about("A shaped beam's two ends.")
    ] = None
    transition: Annotated[
        float | None,
        Number(0, 180, "degrees"),
        about("Degrees between a shaped region and its sidelobes."),
    ] = None
    harmonic: Annotated[
        int | None,
        HARMONIC,
        about("The signed harmonic that carries it. Default: 0, the carrier; 1 for staircase."),
    ] = None

    @classmethod
    def _arranged(cls, written: Mapping[Any, Any]) -> Mapping[Any, Any]:
        return with_angles_under("direction", written)

    def resolved(self, angles: Angles, is_planar: bool, harmonic: int = 0) -> Beam:
        """The beam, which is on `harmonic` unless it names its own."""
        written = {key: getattr(self, key) for key in type(self).model_fields}
        if self.harmonic is None:
            written["harmonic"] = harmonic
        if isinstance(self.direction, PlanarDirection):
            written["direction"] = Direction(self.direction.theta, self.direction.phi)
        beam = Beam.from_mapping(written, angles)
        if beam.direction is None and not beam.shaped:
            return Beam(self.shape, Direction() if is_planar else 90.0, harmonic=beam.harmonic)
        return beam


def _goal_schema(schema: JsonSchema) -> None:
    flat = schema["properties"].pop("limits")
    schema["properties"] |= flat["properties"]
    schema.update(patternProperties=flat["patternProperties"], additionalProperties=False)
    del schema["required"]


class Goal(Section, json_schema_extra=_goal_schema):
    """A specification to hunt for: the worst acceptable value of some objectives."""

    name: Annotated[str, Label(), about("Default: goal-1, goal-2, and so on.")] = ""
    limits: Annotated[dict[str, float], PerMetric()]

    @classmethod
    def _arranged(cls, written: Mapping[Any, Any]) -> Mapping[Any, Any]:
        named = {key: value for key, value in written.items() if find_name(key, ["name"])}
        return named | {"limits": {k: v for k, v in written.items() if k not in named}}

    def take_faults(self, homes: Mapping[str, str]) -> Iterator[Fault]:
        for key_path, message in super().take_faults(homes):
            yield Fault(key_path[1:] if key_path[0] == "limits" else key_path, message)

    def to_mapping(self) -> dict[str, Any]:
        return ({"name": self.name} if self.name else {}) | self.limits


class SearchSection(Section):
    """The multi-objective search and its budget."""

    shorthand: ClassVar = "algorithm"
    suggestions: ClassVar = dict.fromkeys(("generations", "iterations", "budget"), "evaluations")

    algorithm: Annotated[
        str, one_of("algorithm", ALGORITHMS, _ALGORITHM_SYNONYMS), about("What searches.")
    ] = "hybrid"
    population: Annotated[
        int | None,
        Number(limits.MIN_POPULATION, limits.MAX_POPULATION, whole=True),
        about(_POPULATION),
    ] = None
    evaluations: Evaluations = None
    time_limit: Annotated[
        float | None,
        Number(0, limits.MAX_SECONDS, "seconds", above=True),
        about("Seconds for each seed, compiling aside. Given alone, it is the budget."),
    ] = None
    seeds: SeedList = (1,)
    start: Annotated[
        tuple[str, ...] | None,
        StartFiles(),
        about("Design tables or fronts to begin from, relative to the study file."),
    ] = None


class Baseline(Section):
    """A weighted-sum run, stored beside the front and never merged into it."""

    suggestions: ClassVar = SearchSection.suggestions

    algorithm: Annotated[
        str,
        one_of("baseline algorithm", BASELINE_ALGORITHMS, _BASELINE_SYNONYMS),
        about(f"One of {', '.join(BASELINE_ALGORITHMS)}."),
    ]
    name: Annotated[str, Label(), about("Default: the algorithm.")] = ""
    optional: Annotated[bool, Flag(), about("Runs only with `run --baselines`.")] = False
    options: Annotated[
        dict[str, Any], _Options(), about("The algorithm's own control parameters.")
    ] = _empty()
    weights: Annotated[
        dict[str, float],
        PerMetric(weights=True),
        about("A weight for each metric of the cost, such as {sll: 2, sbl: 1}."),
    ]
    targets: Annotated[
        dict[str, float],
        PerMetric(),
        about("A metric with a target costs weight * shortfall^exponent, not weight * value."),
    ] = _empty()
    exponent: Annotated[
        float, Number(0, limits.MAX_EXPONENT, above=True), about("The power of each shortfall.")
    ] = 2.0
    relative: Annotated[bool, Flag(), about("Divides each shortfall by its target's size.")] = False
    population: Annotated[
        int | None, Number(1, limits.MAX_POPULATION, whole=True), about(_POPULATION)
    ] = None
    evaluations: Evaluations = None
    seeds: SeedList = (1,)


class Document(Section, title="tmaa-pareto study"):
    """A design problem for a time-modulated antenna array."""

    suggestions: ClassVar = dict.fromkeys(("ignore", "ignored harmonics"), "ignore_harmonics")

    name: Annotated[str, Label(), about("Default: the file's stem.")] = "study"
    angles: Annotated[
        Angles,
        Choice(tuple(each.value for each in Angles), Angles.named),
        about("From the array's axis, 0 to 180; or from broadside, -90 to 90."),
    ] = Angles.AXIS
    array: Annotated[ArraySection, about("The array, such as {elements: 30, spacing: 0.7}.")]
    element: ElementSection | None = None
    switching: Annotated[SwitchingSection, about("The switching, such as {strategy: vas}.")]
    beam: BeamSection | None = None
    beams: Annotated[
        tuple[BeamSection, ...],
        _entries(MAX_BEAMS),
        about("In place of beam: several beams, each on a harmonic of its own."),
    ] = ()
    ignore_harmonics: Annotated[
        tuple[int, ...],
        Harmonics(),
        about("Signed harmonics that are filtered out elsewhere, so that sbl leaves them out."),
    ] = ()
    zones: Annotated[tuple[ZoneSection, ...], _entries(MAX_ZONES)] = ()
    tolerances: TolerancesSection | None = None
    harmonics: Annotated[
        int | None,
        Number(1, MAX_HARMONICS, whole=True),
        about("The highest order that sbl covers. Default: 5, or more if the switching needs it."),
    ] = None
    objectives: Annotated[
        tuple[str, ...], MetricNames(), about("The metrics to trade off, such as [sll, sbl].")
    ]
    constraints: Annotated[
        dict[str, float], PerMetric(), about("The worst acceptable value of any metrics.")
    ] = _empty()
    goals: Annotated[tuple[Goal, ...], _entries(limits.MAX_GOALS)] = ()
    search: SearchSection = Field(default_factory=SearchSection)
    baselines: Annotated[tuple[Baseline, ...], _entries(limits.MAX_BASELINES)] = ()


# Where each key belongs, for the message about one that is under the wrong section.
HOMES = {
    **dict.fromkeys(PlanarRegion.model_fields, "inside beam.direction, or a zone's region"),
    **dict.fromkeys(GridSection.model_fields, "under array.grid"),
    **dict.fromkeys(RingsSection.model_fields, "under array.rings"),
    **dict.fromkeys(ElementSection.model_fields, "under element"),
    **dict.fromkeys(TolerancesSection.fields_by_key(), "under tolerances"),
    **dict.fromkeys(ZoneSection.model_fields, "in an entry of zones"),
    **dict.fromkeys(ArraySection.model_fields, "under array"),
    **dict.fromkeys(SwitchingSection.model_fields, "under switching"),
    **dict.fromkeys(BeamSection.model_fields, "under beam"),
    **dict.fromkeys(Baseline.model_fields, "in an entry of baselines"),
    **dict.fromkeys(SearchSection.model_fields, "under search"),
    **dict.fromkeys(Document.model_fields, "at the top level, not indented"),
    "start": "under switching if it is when pulses start, or under search if it names files",
    "harmonic": "under beam if it is the one that carries the beam. How many sbl covers is "
    "`harmonics`",
    "harmonics": "at the top level, not indented, if it is how many sbl covers. A beam's own is "
    "`harmonic`",
    "element": "at the top level, not indented, if it is the elements' pattern. Their number is "
    "`elements`",
    "frequency": "in array.carrier if it is the carrier's, such as `carrier: 3.5GHz` under array. "
    "Under switching, frequency is each element's modulation rate for npm",
}
