"""Finds given patterns in other graphs, as features for statistics and learning.

matrix.py      `pattern_matrix`, the public function: start here
given.py       the forms in which patterns may be given, and checks on them
plans.py       the order in which one pattern's vertices are matched
trie.py        many patterns' plans, merged where they begin alike
hosts.py       the graphs that are searched, as adjacency lists
search.py      the compiled search of one graph after another, for all patterns at once
combining.py   its second stage, for disconnected patterns
images.py      its innermost loop
classes.py     `class_supports`: supports by class, confidence deviation and cover rate
vectorizer.py  `SubgraphVectorizer`, which needs scikit-learn and so is not imported here
"""

from miners._features.classes import ClassSupports, class_supports
from miners._features.matrix import pattern_matrix

__all__ = ["ClassSupports", "class_supports", "pattern_matrix"]
