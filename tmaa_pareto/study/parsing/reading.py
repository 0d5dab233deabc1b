"""Reading a study file."""

from pathlib import Path

from tmaa_pareto.errors import InputError
from tmaa_pareto.files import PathLike
from tmaa_pareto.formats.text import read_text
from tmaa_pareto.spelling import find_name
from tmaa_pareto.study.faults import Fault, StudyError
from tmaa_pareto.study.parsing.yaml_tree import YamlTree
from tmaa_pareto.study.schema.limits import MAX_FILE_BYTES, MAX_NAME_LENGTH
from tmaa_pareto.study.schema.values import described, fits_label
from tmaa_pareto.study.study import Study


def load_study(path: PathLike) -> Study:
    """Read the YAML (or JSON) study at `path`. An InputError lists every fault with its line.

    >>> tp.load_study("study.yaml").objectives
    """
    tree = YamlTree(read_text(path, "study", MAX_FILE_BYTES), str(path))
    if not isinstance(tree.data, dict):
        found = "is empty" if tree.data is None else f"holds {described(tree.data)}"
        raise InputError(
            f"{path} {found}, but a study is a mapping with the keys array, switching and "
            "objectives. `tmaa-pareto init` writes an example"
        )
    keys = tree.data
    if not any(find_name(key, ["name"]) and value is not None for key, value in keys.items()):
        stem = "".join(filter(fits_label, Path(path).stem))[:MAX_NAME_LENGTH].strip()
        keys = keys | {"name": stem or None}
    try:
        study = Study.of_file(keys, Path(path)).with_folder(str(Path(path).absolute().parent))
        study.space  # noqa: B018 (This checks the slow tapers while their lines are known.)
    except StudyError as error:
        faults = [*tree.repeated_keys, *((tree.line_of(f.key_path), f) for f in error.faults)]
    else:
        faults = tree.repeated_keys
    if not faults:
        return study
    line_of: dict[Fault, int] = {fault: line for line, fault in faults}
    raise StudyError(sorted(line_of, key=line_of.__getitem__), lambda f: f"{path}:{line_of[f]}")
