"""Reads graph files into a `GraphSet`. Start at `api.py`.

api.py            `read_graphs`, which calls the reader of the file's format
formats.py        tells the format

gspan.py          gSpan text, as GraMi and SPMF also write it; gspan_scanner.py is its inner loop
edge_list.py      edge-list CSV
snap.py           edge lists with spaces between the ids
graphml.py        GraphML; yed.py finds the labels that yEd draws
gexf.py, gml.py   GEXF and GML
node_link.py      node-link JSON
tudataset.py      TUDataset sets; tu_files.py finds and reads their files
molecules.py      SDF and SMILES, through RDKit; smiles_table.py finds a SMILES file's columns

declared.py       collects the nodes and edges of formats that give them attributes
labels.py         picks the label among those attributes, and warns of labels that go unused
builder.py        packs named vertices and edges into arrays
both_ways.py      undirected edges that are listed in both directions
xml_events.py     streams XML, with line numbers
decoding.py       compression, text encodings and line ends
errors.py         `GraphFileError`

To add a format, write a reader that fills `DeclaredGraphs` or `GraphBuilder`s, tell it from the
others in `formats.py`, and call it in `api.py`.
"""

from miners._files.api import read_graphs
from miners._files.errors import GraphFileError

__all__ = ["GraphFileError", "read_graphs"]
