"""YAML as plain data with line numbers, within limits on nesting and aliases."""

import re
import warnings
from functools import lru_cache
from typing import Any

from ruamel.yaml import YAML, events, nodes
from ruamel.yaml.error import MarkedYAMLError, YAMLError
from ruamel.yaml.reader import ReaderError

from tmaa_pareto.antenna.metrics import find_metric
from tmaa_pareto.errors import InputError
from tmaa_pareto.spelling import folded, quoted
from tmaa_pareto.study.faults import Fault, KeyPath
from tmaa_pareto.study.schema.limits import MAX_NESTING, MAX_VALUE_LENGTH, MAX_VALUES

_STANDARD = "tag:yaml.org,2002:"
_CONSTRUCTED = ("null", "bool", "int", "float")
_LEFT_AS_TEXT = ("str", "timestamp", "value", "merge")
_LONGEST_NUMBER = 100
# Text copied from web pages and PDFs brings these spaces with it.
_WIDE_SPACES = re.compile("[\u00a0\u2002-\u200a\u202f\u3000]")


class YamlTree:
    """`data` holds dicts with text keys, lists and scalars. Of a repeated key it has the first."""

    def __init__(self, text: str, source: str) -> None:
        self.repeated_keys: list[tuple[int, Fault]] = []
        self._source = source
        self._lines: dict[KeyPath, int] = {}
        self._values = 0
        self._yaml = YAML(typ="safe", pure=True)
        root = self._compose(_WIDE_SPACES.sub(" ", text).replace("\u200b", ""))
        self.data = None if root is None else self._build(root, (), 0)

    def line_of(self, key_path: KeyPath) -> int:
        """The line of a key or list entry; for a missing one, of the nearest that holds it."""
        key_path = _canonical(key_path)
        while key_path and key_path not in self._lines:
            key_path = key_path[:-1]
        return self._lines.get(key_path, 1)

    def _refusal(self, line: int, message: str) -> InputError:
        return InputError(f"{self._source}:{line + 1}: {message}")

    def _compose(self, text: str) -> nodes.Node | None:
        try:
            # ruamel.yaml warns of an anchor that is defined twice, which YAML allows.
            with warnings.catch_warnings(action="ignore"):
                self._check_size(text)
                documents = [node for node in self._yaml.compose_all(text) if node.value != ""]
        except MarkedYAMLError as error:
            raise self._syntax_error(error, text) from None
        except ReaderError as error:
            line = text.count("\n", 0, error.position)
            raise self._refusal(line, f"character U+{error.character:04X} is not allowed") from None
        except InputError:
            raise
        except (YAMLError, AssertionError, ValueError, OverflowError) as error:
            # ruamel.yaml asserts on an unknown %YAML version, and lets a bad escape through.
            raise InputError(f"{self._source}: not valid YAML: {quoted(str(error))}") from None
        if len(documents) > 1:
            raise self._refusal(documents[1].start_mark.line, "a file holds one study, not several")
        return documents[0] if documents else None

    def _check_size(self, text: str) -> None:
        """Refuse a deep or huge file before the composer recurses into it."""
        depth = values = 0
        for event in YAML(typ="safe", pure=True).parse(text):
            if isinstance(event, events.CollectionStartEvent):
                depth += 1
            elif isinstance(event, events.CollectionEndEvent):
                depth -= 1
            if isinstance(event, events.NodeEvent):
                values += 1
            self._keep_to_limits(event.start_mark.line, depth, values)
            if isinstance(event, events.ScalarEvent) and len(event.value) > MAX_VALUE_LENGTH:
                raise self._refusal(
                    event.start_mark.line,
                    f"a value is too long; the limit is {MAX_VALUE_LENGTH:,} characters. "
                    "The entries of a list need commas between them",
                )

    def _keep_to_limits(self, line: int, depth: int, values: int) -> None:
        if depth > MAX_NESTING:
            raise self._refusal(line, f"nested too deeply; the limit is {MAX_NESTING} levels")
        if values > MAX_VALUES:
            raise self._refusal(
                line, f"too many values; the limit is {MAX_VALUES:,}, with aliases written out"
            )

    def _syntax_error(self, error: MarkedYAMLError, text: str) -> InputError:
        mark = error.problem_mark or error.context_mark
        lines = text.split("\n")
        line = min(mark.line if mark else 0, len(lines) - 1)
        problem = str(error.problem or error.context)[:200]
        message = f"not valid YAML: {problem}"
        if error.problem and error.context_mark and error.context_mark.line != line:
            message += f" ({error.context}, from line {error.context_mark.line + 1})"
        if "\t" in lines[line]:
            message += ". Use spaces: YAML allows no tabs here"
        elif "mapping values" in problem or "block" in problem:
            message += ". Check the indentation, and that each colon has a space after it"
        return self._refusal(line, message)

    def _build(self, node: nodes.Node, key_path: KeyPath, depth: int) -> Any:
        self._values += 1
        if isinstance(node, nodes.CollectionNode):
            depth += 1
        self._keep_to_limits(node.start_mark.line, depth, self._values)
        kind = str(node.tag).removeprefix(_STANDARD)
        if isinstance(node, nodes.MappingNode) and kind == "map":
            return self._mapping(node, key_path, depth)
        if isinstance(node, nodes.SequenceNode) and kind == "seq":
            for index, entry in enumerate(node.value):
                self._lines[(*_canonical(key_path), index)] = entry.start_mark.line + 1
            return [self._build(entry, (*key_path, i), depth) for i, entry in enumerate(node.value)]
        if isinstance(node, nodes.ScalarNode) and kind in (*_CONSTRUCTED, *_LEFT_AS_TEXT):
            # A name stays text, or 1.10 would become 1.1.
            is_name = _canonical(key_path[-1:]) == ("name",) and kind != "null"
            if is_name or kind in _LEFT_AS_TEXT or len(node.value) > _LONGEST_NUMBER:
                return node.value
            try:
                return self._yaml.constructor.construct_object(node)
            except (ValueError, LookupError, YAMLError):
                return node.value
        raise self._refusal(node.start_mark.line, f"the tag {quoted(kind)} has no place in a study")

    def _mapping(self, node: nodes.MappingNode, key_path: KeyPath, depth: int) -> dict[str, Any]:
        merged: dict[str, Any] = {}
        own: dict[str, Any] = {}
        first_lines: dict[str, int] = {}
        for key, value in node.value:
            line = key.start_mark.line + 1
            if not isinstance(key, nodes.ScalarNode):
                raise self._refusal(line - 1, "a key must be a word, not a list or a mapping")
            if key.tag == f"{_STANDARD}merge":
                merged = self._merged(value, key_path, depth) | merged
            elif key.value in own:
                message = f"duplicate key; it is also on line {first_lines[key.value]}"
                self.repeated_keys.append((line, Fault((*key_path, key.value), message)))
            else:
                own[key.value] = self._build(value, (*key_path, key.value), depth)
                first_lines[key.value] = self._lines[_canonical((*key_path, key.value))] = line
        return merged | own

    def _merged(self, node: nodes.Node, key_path: KeyPath, depth: int) -> dict[str, Any]:
        """What `<<: *anchor` brings in. Of several mappings, the earlier wins."""
        merged: dict[str, Any] = {}
        for source in node.value if isinstance(node, nodes.SequenceNode) else [node]:
            if not isinstance(source, nodes.MappingNode):
                raise self._refusal(source.start_mark.line, "only a mapping can be merged with <<")
            merged = self._build(source, key_path, depth) | merged
        return merged


def _canonical(key_path: KeyPath) -> KeyPath:
    """The key path in one spelling, as faults use the schema's and files use the user's."""
    return tuple(part if isinstance(part, int) else _one_spelling(part) for part in key_path)


@lru_cache(maxsize=256)
def _one_spelling(key: str) -> str:
    return folded(find_metric(key) or key)
