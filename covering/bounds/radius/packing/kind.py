"""The bound by weighted packings."""

from covering.bounds.radius.kind import Kind


class ByPacking(Kind):
    pass
