"""Time models with integer followers, several followers or a pessimistic leader.

    python3 tests/benchmarks/discrete_models.py [--second-checker] [PART...]

mibs         the instances of mibs.json, beside the times of MibS that it records
small        the models of discrete.json, each against its target
pessimistic  models of families.py, with --pessimistic
cournot      a game of 200 rivals

The two lists are not part of this project. They are read from --shared, and skipped if they are
absent. MibS is not run: its recorded times compare only on a machine like the one that took them.
"""

import statistics
from collections import defaultdict
from fractions import Fraction

import families
from harness import ANSWER, CHECKS, WITHIN, Harness, number, options, run_parts, yes
from timing import header, note, row

# An instance is to close in the first limit, and to reach the best value on record in the second.
SHORT, LONG = 10, 60
# Times under this count as this, so that the start of a process decides no ratio.
FLOOR = 0.1
# Some of the values on record have only six digits.
RECORD_WITHIN = 1e-5
PESSIMISTIC, PESSIMISTIC_SECONDS = ["toll:4", "toll:5", "linear:20"], 20
RIVALS, COURNOT_SECONDS = 200, 60


class DiscreteModels(Harness):
    def mibs(self) -> None:
        folder = self.arguments.shared / "data" / "mibs"
        lines = [x for x in self.listed("mibs.json") if self.wanted(f"{x['family']} {x['name']}")]
        if not lines:
            return
        header("instance", "on record", *ANSWER, *CHECKS, "MibS", "reaches the record")
        tally: dict[str, list[tuple[bool, bool, bool, float | None]]] = defaultdict(list)
        peak, slower, rejected, differing = 0.0, [], [], []
        for line in lines:
            name, mibs = line["name"], line["mibs"]
            model, aux = folder / line["mps"], ("--aux", folder / line["aux"])
            answer = last = self.prove(model, SHORT, *aux)
            check = self.check(answer)
            cells = [*answer.cells(), *self.checks(check)]
            if not answer.closed and answer.excess(line["F"]) > RECORD_WITHIN:
                last = self.prove(model, LONG, *aux)
            reached = last.excess(line["F"]) <= RECORD_WITHIN
            later = "" if last is answer else f": {number(last.value)} in {last.run.cpu:.0f} s"
            theirs = f"{mibs['cpu']:.2f} s" + ("" if mibs["closed"] else ", open")
            row(name, number(line["F"]), *cells, theirs, yes(reached) + later)

            both = answer.closed and mibs["closed"]
            ratio = max(answer.run.cpu, FLOOR) / max(mibs["cpu"], FLOOR) if both else None
            tally[line["family"]].append((answer.closed, mibs["closed"], reached, ratio))
            peak = max(peak, answer.run.megabytes, last.run.megabytes)
            if check is not None:
                peak = max(peak, check.megabytes)
                slower += [name] * (check.cpu > max(answer.run.cpu, FLOOR))
                rejected += [name] * (check.status != 0)
            excess = last.excess(line["F"])
            differing += [name] * (excess < -RECORD_WITHIN or (last.closed and not reached))

        header(
            *("family", "instances", f"closed in {SHORT} s", "by MibS", f"record in {LONG} s"),
            "share of MibS's time where both close, geometric mean",
        )
        for family, runs in [*tally.items(), ("all", sum(tally.values(), []))]:
            ratios = [run[3] for run in runs if run[3] is not None]
            mean = f"{statistics.geometric_mean(ratios):.2f} on {len(ratios)}" if ratios else ""
            row(family, len(runs), *(sum(bool(run[k]) for run in runs) for k in range(3)), mean)
        note(f"The most memory is {peak:.0f} MB.")
        note(
            f"`check` takes longer than the search and {FLOOR} s on: {', '.join(slower) or 'none'}."
        )
        note(f"It rejects: {', '.join(rejected) or 'none'}.")
        note(f"What is proved contradicts the record on: {', '.join(differing) or 'none'}.")

    def small(self) -> None:
        header("model", "kind", "reference", *ANSWER, *CHECKS, "met")
        for line in self.listed("discrete.json"):
            if not self.wanted(line["name"]):
                continue
            words = line.get("options", [])
            answer = self.prove(self.model(line["model"]), line["seconds"], *words)
            check = self.check(answer)
            met = (
                abs(answer.excess(line["F"])) <= WITHIN
                and (answer.closed or not line["close"])
                and (line["attained"] or not answer.proved("global_minimum"))
                and check is not None
                and check.status == 0
            )
            reference = number(float(Fraction(line["F"])))
            reference += "" if line["attained"] else ", not attained"
            known = (line["name"], line["needs"], reference)
            row(*known, *answer.cells(), *self.checks(check), yes(met))

    def to_close(self, name: str, text: str, seconds: int, *words: object) -> None:
        answer = self.prove(self.model(text), seconds, *words)
        checks = self.checks(self.check(answer))
        row(name, *answer.cells(), *checks, yes(answer.closed))

    def pessimistic(self) -> None:
        header("`--pessimistic`", *ANSWER, *CHECKS, f"closed in {PESSIMISTIC_SECONDS} s")
        for name in filter(self.wanted, PESSIMISTIC):
            text = families.named(name, self.arguments.seed)
            self.to_close(name.replace(":", " "), text, PESSIMISTIC_SECONDS, "--pessimistic")

    def cournot(self) -> None:
        for line in self.listed("discrete.json"):
            if line["name"] == "cournot":
                header("game", *ANSWER, *CHECKS, f"closed in {COURNOT_SECONDS} s")
                words = ("--set", f"N={RIVALS}")
                self.to_close(f"cournot, N = {RIVALS}", line["model"], COURNOT_SECONDS, *words)


def main() -> None:
    parser = options(__doc__, ["mibs", "small", "pessimistic", "cournot"])
    parser.add_argument("--seed", type=int, default=1, help="of `pessimistic`")
    run_parts(DiscreteModels, parser)


if __name__ == "__main__":
    main()
