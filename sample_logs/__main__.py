"""`python -m sample_logs FOLDER` writes simulated logs, and prints the links that are missing."""

import argparse
from pathlib import Path

from sample_logs import simulator


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m sample_logs", description=simulator.__doc__)
    parser.add_argument("folder", type=Path, help="where to write logs/, html/ and links.csv")
    parser.add_argument("--seed", type=int, default=simulator.SEED)
    parser.add_argument("--days", type=int, default=simulator.DAYS)
    parser.add_argument("--daily-visits", type=int, default=simulator.DAILY_VISITS)
    parser.add_argument(
        "--missing", type=int, default=simulator.MISSING, help="how many useful links to leave out"
    )
    try:
        site = simulator.simulate(**vars(parser.parse_args()))
    except (ValueError, OSError) as error:
        parser.error(str(error))
    for source, target in site.missing:
        print(f"missing: {source} -> {target}")


if __name__ == "__main__":
    main()
