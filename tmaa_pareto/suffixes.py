"""A file's suffix must not promise a format that the file is not in."""

from collections.abc import Sequence
from pathlib import Path

from tmaa_pareto.errors import InputError
from tmaa_pareto.files import PathLike

# Any other ending, such as .txt, .dat or the ".7" of "spacing-0.7", promises nothing.
_NAMED_FORMATS = {
    "tables": "csv tsv xls xlsx xlsm xlsb ods numbers parquet feather arrow db sqlite",
    "arrays": "mat npy npz nc nc4 cdf h5 hdf hdf5 zarr pkl pickle rds bin",
    "structured text": "json jsonl yaml yml toml xml ini",
    "documents": "html htm md rst tex pdf doc docx odt rtf ppt pptx ipynb",
    "pictures": "png jpg jpeg gif bmp tif tiff webp svg eps ps emf fig",
    "source code": "c h cpp hpp m py v sv vhd vhdl mem hex coe mif",
    "archives": "zip gz bz2 xz zst tar 7z",
}
_NAMED = {f".{name}" for names in _NAMED_FORMATS.values() for name in names.split()}
FRONT_SUFFIXES = (".nc", ".nc4", ".cdf", ".h5", ".hdf", ".hdf5", ".bin")  # netCDF-4 is HDF5 too.


def checked_suffix(path: PathLike, contents: str, written: Sequence[str]) -> str:
    """Which of the suffixes `written` a path asks for: the first, if it names no format."""
    suffix = Path(path).suffix.lower()
    if suffix in written:
        return suffix
    if suffix in _NAMED:
        raise InputError(
            f"cannot write {path}: {contents} is not written as {suffix}. "
            f"End the name in one of {', '.join(written)}"
        )
    return written[0]
