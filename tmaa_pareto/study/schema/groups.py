"""The value of `switching.groups`, which says which elements share a switch."""

from typing import Any

from tmaa_pareto.antenna.limits import MAX_ELEMENTS
from tmaa_pareto.errors import InputError
from tmaa_pareto.spelling import known_name
from tmaa_pareto.study.schema.values import JsonSchema, Kind, Number, Numbers, is_list, read_each

_NAMED_GROUPS = ("rows", "columns", "rings")


class GroupList(Kind):
    _members = Numbers(Number(1, MAX_ELEMENTS, whole=True), 1, MAX_ELEMENTS, distinct=True)

    def read(self, written: Any) -> str | tuple[tuple[int, ...], ...] | None:
        if isinstance(written, str):
            singular = {name[:-1]: name for name in _NAMED_GROUPS}
            return known_name("kind of groups", written, _NAMED_GROUPS, singular)
        if not is_list(written) or len(written) > MAX_ELEMENTS or not all(map(is_list, written)):
            raise InputError(
                "must have a list of elements for each switch, such as [[1, 2], [3, 4]]; or be "
                "rows, columns or rings"
            )
        return tuple(read_each(self._members.read, enumerate(written))) or None

    def json_schema(self) -> JsonSchema:
        listed = {"type": "array", "items": self._members.json_schema()}
        return {"anyOf": [{"enum": list(_NAMED_GROUPS)}, listed]}
