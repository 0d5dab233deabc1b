"""`switching.states`: a count of equal phase steps, a list of phases, or measured states."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar

from pydantic_core import CoreSchema, core_schema

from tmaa_pareto.antenna.limits import MAX_STATES
from tmaa_pareto.antenna.waveforms.switch import State, equal_steps
from tmaa_pareto.errors import InputError
from tmaa_pareto.study.schema.section import Section, about
from tmaa_pareto.study.schema.values import JsonSchema, Kind, Number, Numbers, is_list

_COUNT = Number(2, MAX_STATES, whole=True)
_PHASE = Number(-360, 360, "degrees")
_PHASES = Numbers(_PHASE, 2, MAX_STATES)


class _Loss(Number):
    def read(self, written: Any) -> float:
        if (loss := Number().read(written)) < 0:
            raise InputError(f"a loss is positive, unlike an S21 in dB; write {-loss:g}")
        return super().read(written)


class StateSection(Section):
    """One state of a switch, as measured."""

    suggestions: ClassVar = {
        "angle": "phase",
        **dict.fromkeys(("amplitude", "magnitude", "gain", "insertion loss"), "loss"),
    }
    prefers_suggestions: ClassVar = True

    phase: Annotated[float, _PHASE, about("The state's phase, in degrees.")]
    loss: Annotated[float, _Loss(0, 200, "dB"), about("Its insertion loss, in dB.")] = 0.0


WrittenStates = int | tuple[float, ...] | tuple[StateSection, ...]


class States(Kind):
    def read(self, written: Any) -> WrittenStates:
        if not is_list(written):
            try:
                return _COUNT.read(written)
            except InputError as error:
                forms = "phases, [0, 180], or measured, [{phase: -102, loss: 0.8}, {phase: 94}]"
                raise InputError(f"{error}. It may also list the states: as {forms}") from None
        if not _PHASES.fewest <= len(written) <= _PHASES.most:
            raise InputError(f"must list 2 to {MAX_STATES} states, not {len(written)}")
        entries = [each._asdict() if isinstance(each, State) else each for each in written]
        if not any(isinstance(each, Mapping | Section) for each in entries):
            return _PHASES.read(entries)
        measured = (e if isinstance(e, Mapping | Section) else {"phase": e} for e in entries)
        return tuple(map(StateSection.model_validate, measured))

    def json_schema(self) -> JsonSchema:
        return _COUNT.json_schema()

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> CoreSchema:
        return core_schema.no_info_plain_validator_function(
            self.read, json_schema_input_schema=handler.generate_schema(StateSection)
        )

    def __get_pydantic_json_schema__(self, schema: CoreSchema, handler: Any) -> JsonSchema:
        state = {"anyOf": [_PHASE.json_schema(), handler(schema)]}
        return {"anyOf": [self.json_schema(), _PHASES.json_schema() | {"items": state}]}


def resolved_states(written: WrittenStates | None) -> tuple[State, ...]:
    if isinstance(written, int):
        return equal_steps(written)
    return tuple(
        State(each.phase, each.loss) if isinstance(each, StateSection) else State(each)
        for each in written or ()
    )
