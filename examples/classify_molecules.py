"""Predicts the classes of molecules from their frequent substructures.

    python examples/classify_molecules.py MUTAG/
    python examples/classify_molecules.py compounds.sdf --class-label activity

It needs the extra `sklearn` and, for SDF and SMILES files, the extra `rdkit`.
"""

import argparse
from collections import Counter

import numpy as np
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import StratifiedKFold, cross_val_score
from sklearn.pipeline import make_pipeline

import miners


def main() -> None:
    parser = argparse.ArgumentParser(description="Classify molecules by their substructures.")
    parser.add_argument("path", help="a TUDataset folder, or an SDF or SMILES file")
    parser.add_argument("--class-label", help="the SDF property or the column with the classes")
    parser.add_argument("--min-support", default="10%")
    arguments = parser.parse_args()
    try:
        molecules = miners.read_graphs(arguments.path, class_label=arguments.class_label)
    except (miners.GraphFileError, OSError) as error:
        parser.exit(1, f"{error}\n")
    if molecules.classes is None:
        parser.error("the molecules have no classes: name them with --class-label")
    classes = np.array(molecules.classes)

    # Mining is a step of the pipeline, so no fold's patterns come from the molecules that test it.
    vectorizer = miners.SubgraphVectorizer(min_support=arguments.min_support, delta=0.2)
    model = make_pipeline(vectorizer, LogisticRegression(max_iter=1000))
    folds = StratifiedKFold(5, shuffle=True, random_state=0)
    scores = cross_val_score(model, molecules.to_networkx(), classes, cv=folds)
    [(_, largest)] = Counter(molecules.classes).most_common(1)
    print(f"Accuracy on unseen molecules: {scores.mean():.1%} ± {scores.std():.1%}")
    print(f"Always guessing the largest class: {largest / len(classes):.1%}")

    names = vectorizer.fit(molecules).get_feature_names_out()
    rules = miners.class_supports(vectorizer.patterns_, molecules, induced=vectorizer.induced_)
    print("\nThe substructures that say most about a class:")
    best = rules.to_pandas().nlargest(5, "deviation")
    for pattern, name, support, confidence, _ in best.itertuples(index=False):
        print(f"  {confidence:.0%} are of class {name} ({support} molecules): {names[pattern]}")


if __name__ == "__main__":
    main()
