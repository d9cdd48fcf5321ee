"""What a notebook shows of a covering model."""

from collections.abc import Iterator

from covering.algebra.typesetting.formulas import typeset
from covering.display import Block, Line, Math, sizes_table
from covering.regions.region import Region, typeset_region
from covering.sos.ball_model.expressions import Expressions
from covering.sos.ball_model.variables import Variables

MOST_IDENTITIES_SHOWN = 2
"""Those of one piece, in the attained form."""
MOST_TERMS_SHOWN = 16
"""Of an identity: Stengle's for three balls on the disk."""


def blocks_of(region: Region, variables: Variables) -> Iterator[Block]:
    plan, program = variables.plan, variables.program
    copies, sizes = plan.copies, plan.sizes
    yield Line(typeset_region(region), title="Covering model of")
    where = "" if variables.frame is None else " The region is scaled to unit size."
    yield Line(("Minimise ", Math("r"), " while these identities hold for all points.", where))
    expressions = Expressions(program, region.variables, basis=None)
    for terms in program.identities[:MOST_IDENTITIES_SHOWN]:
        if len(terms) > MOST_TERMS_SHOWN + 1:
            yield Line(f"An identity of {len(terms):,} terms.")
        else:
            yield Line(typeset(expressions.identity(terms, has_arguments=False)))
    yield sizes_table(
        {
            "balls" if copies.shape.is_ball else "copies": copies.count,
            "identities": len(program.identities),
            "total degree": sizes.degree,
            "variables": sizes.variables,
            "equations": sizes.equations,
            "Gram matrices": sizes.gram_matrices,
            "largest order": sizes.largest_gram,
        }
    )
