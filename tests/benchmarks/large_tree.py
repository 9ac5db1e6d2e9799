"""Write a tree of a million leaves, continue it and check it.

    python3 tests/benchmarks/large_tree.py [--leaves N]

The tree of market_split.blp grows in stages, each of which continues the certificate of the one
before. Each certificate is checked, which shows how `check` grows with the tree. The last stage
continues the full tree.
"""

from harness import HERE, Harness, options, run_parts, yes
from timing import header, note, row

MODEL = HERE / "market_split.blp"
FIRST_SECONDS = 2
# Each stage aims at this multiple of the leaves so far.
GROWTH = 4
# A stage aims past its goal, so that it seldom needs another one.
MARGIN = 1.1
MAX_STAGES = 8
MEGABYTES = 2048


class LargeTree(Harness):
    def tree(self) -> None:
        header(
            *("stage", "leaves", "certificate", "`solve`", "its memory"),
            *("`check`", "its memory", "`check` for a leaf", "second checker"),
        )
        goal, earlier = self.arguments.leaves, self.folder / "earlier.json"
        leaves, seconds, peak, accepted = 0, float(FIRST_SECONDS), 0.0, True
        per_leaf: list[float] = []
        for stage in range(MAX_STAGES):
            source = ("--from", self.proof.replace(earlier)) if stage else ()
            answer = self.prove(MODEL, seconds, *source)
            check, work = self.check(answer), "continued" if stage else "written"
            if check is None or answer.leaves <= leaves:
                row(work, f"**no more leaves; exit status {answer.run.status}**", *[""] * 7)
                return
            per_leaf.append(check.cpu / answer.leaves)
            peak = max(peak, answer.run.megabytes, check.megabytes)
            accepted = accepted and check.status == 0
            checked, second = self.checks(check)
            row(
                *(work, f"{answer.leaves:,}", f"{self.proof.stat().st_size / 2**20:.0f} MB"),
                *(f"{answer.run.cpu:.1f} s", f"{answer.run.megabytes:.0f} MB"),
                *(checked, f"{check.megabytes:.0f} MB", f"{1e6 * per_leaf[-1]:.1f} µs", second),
            )
            if leaves >= goal or answer.closed:
                break
            rate, leaves = (answer.leaves - leaves) / answer.run.wall, answer.leaves
            # Reading and writing a tree take about as long as checking it, each.
            wanted = max(0, MARGIN * min(goal, GROWTH * leaves) - leaves)
            seconds = wanted / rate + 2 * check.wall + FIRST_SECONDS
        met = leaves >= goal and accepted and peak < MEGABYTES
        note(f"{goal:,} leaves written, continued and checked in under {MEGABYTES} MB: {yes(met)}.")
        growth = per_leaf[-1] / per_leaf[0]
        note(f"`check` takes {growth:.2f} times as long for a leaf as it did in the first tree.")


def main() -> None:
    parser = options(__doc__, ["tree"])
    parser.add_argument("--leaves", type=int, default=1_000_000)
    run_parts(LargeTree, parser)


if __name__ == "__main__":
    main()
