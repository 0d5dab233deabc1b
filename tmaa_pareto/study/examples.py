"""The studies that ship with the package."""

from pathlib import Path

from tmaa_pareto.errors import InputError
from tmaa_pareto.files import PathLike
from tmaa_pareto.spelling import known_name

_PACKAGE = Path(__file__).parents[1]


def example_paths() -> dict[str, Path]:
    """Each shipped study's file, by name, with the quickstart first."""
    in_wheel = _PACKAGE / "studies"
    folder = in_wheel if in_wheel.is_dir() else _PACKAGE.parent / "studies"
    paths = sorted(folder.glob("*.yaml"), key=lambda path: (path.stem != "quickstart", path.stem))
    return {path.stem: path for path in paths}


def list_examples() -> dict[str, str]:
    """What each shipped study is about, by name.

    >>> tp.list_examples()["quickstart"]
    """
    return {name: _description(path) for name, path in example_paths().items()}


def _description(path: Path) -> str:
    lines = path.read_text(encoding="utf-8").splitlines()
    comments = (line.lstrip("# ") for line in lines if line.startswith("#"))
    return next((text for text in comments if not text.startswith("yaml-language-server")), "")


def init(example: str = "quickstart", path: PathLike = "study.yaml") -> Path:
    """Copy the shipped study named `example` to `path`, and return that. Nothing is overwritten.

    An example's pattern files go in a folder beside it.

    >>> tp.init("quickstart", "study.yaml")
    """
    paths = example_paths()
    shipped = paths[known_name("example", str(example).removesuffix(".yaml"), paths)]
    target, folder = Path(path), Path(path).parent / shipped.stem
    data = {
        folder / file.name: file.read_bytes()
        for file in sorted(shipped.with_suffix("").glob("*.*"))
    }
    if data and (folder.is_file() or folder == target):
        raise InputError(f"the example needs a folder {folder}, and a file has that name")
    for copy in [copy for copy in data if copy.exists()]:
        if not copy.is_file() or copy.read_bytes() != data.pop(copy):
            raise InputError(
                f"{copy} is not the example's, and init never overwrites. Write the study in "
                "another folder with -o"
            )
    _write_new(target, shipped.read_bytes())
    for copy, content in data.items():
        folder.mkdir(exist_ok=True)
        _write_new(copy, content)
    return target


def _write_new(path: Path, content: bytes) -> None:
    try:
        file = path.open("xb")  # Unlike a rename, this never replaces a file.
    except FileExistsError:
        raise InputError(
            f"{path} already exists, and init never overwrites. Name a new file with -o"
        ) from None
    except (FileNotFoundError, NotADirectoryError, PermissionError) as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    try:
        with file:
            file.write(content)
    except BaseException:
        path.unlink()
        raise
