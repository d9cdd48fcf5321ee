"""`covering solve -m 1..12`."""

from argparse import Namespace
from typing import TYPE_CHECKING

from covering.budget import Budget
from covering.cli import output, results
from covering.status import Status
from covering.tasks.counts import numbered

if TYPE_CHECKING:
    from covering.tasks.sweep import Sweep


def run(arguments: Namespace) -> int:
    def counts() -> list[int]:
        """Of all the centres, once the kept ones are read."""
        if isinstance(arguments.balls, list):
            return arguments.balls
        kept = sum(len(sites.points) for sites in arguments.keep or ())
        return [kept + count for count in arguments.add]

    names = arguments.output
    region = results.region_of(
        arguments, lambda name: [str(numbered(name, count, counts()[-1])) for count in counts()]
    )

    from covering.tasks.cover import SETTINGS
    from covering.tasks.sweep import solve_each

    settings = {name: getattr(arguments, name) for name in SETTINGS}
    with output.progress() as progress:
        found = solve_each(region, settings, {}, names[0] if names else None, progress)
    with Budget():  # It holds a first Ctrl-C off, which would only lose the answer now.
        failures = []
        try:
            for result in found:
                paths = [str(numbered(name, len(result.centers), found.largest)) for name in names]
                causes = results.save_all(result, paths, arguments)
                failures += causes
                if causes and len(causes) == len(paths):
                    results.rescue(result, f"the result for {len(result.centers)} is")
        finally:
            _print(found, arguments)
    has_no_answer = any(r.radius is None or r.status in results.NO_ANSWER for r in found)
    return results.draw_and_end(found, arguments, failures, int(has_no_answer))


def _print(found: "Sweep", arguments: Namespace) -> None:
    from covering.tasks.printing import fields_of
    from covering.tasks.sweep_table import table_lines

    fields = {
        "status": next((r.status for r in found if r.status != Status.SOLVED), Status.SOLVED),
        "seconds": sum(result.seconds for result in found),
        "results": [fields_of(result) for result in found],
    }
    output.answer(fields, table_lines(found), arguments.json)
    if not (arguments.output or arguments.json):
        output.note("note: -o FILE.json saves each count's centres and proof")
