"""Runs Trodden and its peers on the same input, checks their answers, and prints a table."""

import argparse
import os
import tempfile
from pathlib import Path

from benchmarks import earlier_commit, formats, gbolt, logs, machines, mining, threads
from benchmarks.measuring import Bench

BENCHMARKS = {
    "start": logs.starting,
    "goaccess": logs.beside_goaccess,
    "formats": formats.inferred_beside_known,
    "worldcup": logs.world_cup,
    "growth": logs.ten_times,
    "year": logs.a_year,
    "machines": machines.among_people,
    "gbolt": gbolt.beside_gbolt,
    "earlier": earlier_commit.beside_earlier_commit,
    "agm": mining.agm,
    "grew": mining.grew,
    "threads": threads.two_against_one,
}


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", help=f"of {', '.join(BENCHMARKS)}; default: all")
    parser.add_argument("--repeats", type=int, default=3, help="timed runs of each command")
    parser.add_argument("--work", type=Path, help="keep the generated inputs (8 GB) in this folder")
    parser.add_argument("--smoke", action="store_true", help="tiny inputs: only shows that it runs")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(BENCHMARKS):
        parser.error(f"there is no benchmark named {', '.join(sorted(unknown))}")
    corpus = Path(os.environ.get("TRODDEN_CORPUS", "")).resolve()
    if not (corpus / "paths").is_dir():
        parser.error("set TRODDEN_CORPUS to the folder of real data: see docs/contributing.md")

    with tempfile.TemporaryDirectory() as temporary:
        work = (arguments.work or Path(temporary)).resolve() / (
            "smoke" if arguments.smoke else "full"
        )
        work.mkdir(parents=True, exist_ok=True)
        bench = Bench(corpus, work, arguments.repeats, arguments.smoke)
        print("| Work | Trodden | Compared with | Ratio |\n| --- | --- | --- | --- |")
        for name in arguments.names or BENCHMARKS:
            BENCHMARKS[name](bench)


if __name__ == "__main__":
    main()
