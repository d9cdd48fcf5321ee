"""A covering model in a notebook: its problem, its first identities and its sizes."""

from collections.abc import Iterator

from covering.display import Block, Line
from covering.regions.region import Region
from covering.sos.ball_model.variables import Variables


def blocks_of(region: Region, variables: Variables) -> Iterator[Block]:
    yield Line("")
