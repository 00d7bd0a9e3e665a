"""The error that every reader raises for a malformed file."""

from pathlib import Path

FORMATS_READ = (
    "The formats that are read are gSpan text (also GraMi's and SPMF's), GraphML, GEXF, GML, "
    "node-link JSON, edge-list CSV, SNAP edge lists, TUDataset folders, SDF and SMILES (.smi)"
)


class GraphFileError(ValueError):
    r"""The `ValueError` that `read_graphs` raises for a file whose content it cannot read.

    Parameters
    ----------
    path : pathlib.Path
        The file.
    line : int or None
        The line at fault, counted from 1, or None if the fault is not in any one line.
    cause : str
        What is wrong.

    Attributes
    ----------
    path, line, cause
        The parameters, as given. The error's text names all three.

    References
    ----------
    .. [1] "Graph files and `trodden mine`", docs/miners/files.md, which describes each format.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from miners import GraphFileError, read_graphs
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "links.csv")
    ...     _ = path.write_text("source,target\na,b\n,c\n")
    ...     try:
    ...         read_graphs(path)
    ...     except GraphFileError as error:
    ...         print(error.line, error.cause)
    3 the source is empty
    """

    def __init__(self, path: Path, line: int | None, cause: str) -> None:
        super().__init__(path, line, cause)
        self.path, self.line, self.cause = path, line, cause

    def __str__(self) -> str:
        place = f"{self.path}, line {self.line}" if self.line else self.path
        return f"{place}: {self.cause}"
