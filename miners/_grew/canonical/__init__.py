"""Canonical labelling (§2.1), by which GREW tells that two patterns are isomorphic.

The paper uses its authors' earlier algorithm, and does not describe it. Patterns from graphs with
few labels are large and very symmetric, which defeats a search through permutations. So this
package uses partition refinement and automorphism pruning, as nauty does. Start at `forms`.

forms       The entry: canonical forms, orbits and codes for a set of graphs.
labelling   Labels one graph, ordering its trees and twin vertices without a search.
search      Searches among the vertex orders that are still possible after that.
refinement  Ordered partitions of the vertices, and colour refinement.
"""
