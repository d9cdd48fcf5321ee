"""How proofs grow with the number of balls, and one leaf against Clarabel.

python benchmarks/proofs.py
"""

import json
import statistics
from dataclasses import replace
from unittest import mock

from margin_program import MarginProgram
from measuring import best_time
from threadpoolctl import threadpool_limits

import covering
from covering.algebra.polynomial import Polynomial
from covering.budget import Budget
from covering.parallel import Workers
from covering.placement.attempts import prove_covering
from covering.proof import checker
from covering.proof.document import Claim
from covering.proof.leaf import identity
from covering.proof.tree import subdivision


def found_covering(region: str, balls: int) -> Claim:
    return covering.cover(region, balls, starts=2, proof=False, jobs=1).claim


def prove(claim: Claim) -> Claim:
    attempt = prove_covering(replace(claim, radius_squared=None), Workers(1), Budget())
    text = json.dumps(attempt.proof, separators=(",", ":"))
    return replace(claim, radius_squared=attempt.radius_squared, proof=text)


def growth() -> None:
    print("| balls | prove, s | check, s | file, kB | per ball: prove, ms | check, ms | kB |")
    for balls in (10, 25, 50, 100):
        claim = found_covering("disk", balls)
        proving, proved = best_time(lambda claim=claim: prove(claim))
        text = proved.text({})
        checking, _ = best_time(lambda text=text: checker.check(checker.parse(text)))
        size, each = len(text) / 1000, 1000 / balls
        figures = f"{proving:.2f} | {checking:.2f} | {size:.0f}"
        per_ball = f"{proving * each:.1f} | {checking * each:.1f} | {size / balls:.1f}"
        print(f"| {balls} | {figures} | {per_ball} |")


def as_margin_program(constraints: dict, bases: dict) -> MarginProgram:
    blocks = [(identity.expanded(constraints, product), basis) for product, basis in bases.items()]
    squares = {tuple(2 * power for power in a): 1 for a in bases[()]}
    return MarginProgram(blocks, Polynomial(len(bases[()][0]), squares))


def leaves() -> None:
    print("| covering | leaves | ours, ms | Clarabel, ms | ratio |")
    for region, balls in (("disk", 10), ("heart", 7), ("ball", 4)):
        claim = found_covering(region, balls)
        with mock.patch.object(subdivision, "find_identity", wraps=identity.find_identity) as spy:
            prove(claim)
        ours, theirs = [], []
        for call in spy.call_args_list:
            seconds, _ = best_time(lambda call=call: identity.find_identity(*call.args), 5)
            ours.append(1000 * seconds)
            theirs.append(1000 * best_time(as_margin_program(*call.args[:2]).clarabel)[0])
        mine, peer = statistics.mean(ours), statistics.mean(theirs)
        print(f"| {region}, {balls} | {len(ours)} | {mine:.2f} | {peer:.1f} | {peer / mine:.1f} |")


if __name__ == "__main__":
    with threadpool_limits(1):
        growth()
        leaves()
