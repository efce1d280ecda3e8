"""Writes the credits of a corpus's recordings, which go wherever weights that were trained on it go."""

import argparse
import collections
from pathlib import Path

import corpus

INTRODUCTION = """# Credits for the training recordings

The weights of the neural denoiser were trained on recordings by these people, which were resampled, filtered and
mixed. No recording is part of this project. The licences are as the recordings' distributors state them.
"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("credits", type=Path)
    args = parser.parse_args()
    lines = [INTRODUCTION]
    for part in ("speech", "noise", "music", "rooms"):
        by_licence = collections.defaultdict(set)
        for row in corpus.table(args.corpus, part):
            collection = f" ({row['corpus']})" if "corpus" in row else ""
            by_licence[row.get("licence", "Licence not stated")].add(row.get("credit", row["file"]) + collection)
        for licence, credits in sorted(by_licence.items()):
            lines += [f"## {part.capitalize()}: {licence}\n", *(f"- {credit}" for credit in sorted(credits)), ""]
    args.credits.write_text("\n".join(lines), encoding="utf-8")


if __name__ == "__main__":
    main()
