"""Cover a semialgebraic set with equal balls of least radius, and prove the result."""

from typing import TYPE_CHECKING

from covering.lazy import lazy_names

if TYPE_CHECKING:
    from covering.errors import InputError
    from covering.plotting.plot import plot
    from covering.proof.checker import InvalidProof
    from covering.regions.region import Region
    from covering.status import Status
    from covering.tasks.check import check
    from covering.tasks.cover import cover
    from covering.tasks.distance import distance
    from covering.tasks.enclose import enclose
    from covering.tasks.explain import explain
    from covering.tasks.load import load
    from covering.tasks.minimize import minimize
    from covering.tasks.prove import prove
    from covering.tasks.result import Result
    from covering.tasks.sweep import sweep
    from covering.tasks.verify import verify

__all__ = [
    "InputError",
    "InvalidProof",
    "Region",
    "Result",
    "Status",
    "check",
    "cover",
    "distance",
    "enclose",
    "explain",
    "load",
    "minimize",
    "plot",
    "prove",
    "sweep",
    "verify",
]
__getattr__ = lazy_names(
    __name__,
    InputError="errors",
    InvalidProof="proof.checker",
    Region="regions.region",
    Result="tasks.result",
    Status="status",
    check="tasks.check",
    cover="tasks.cover",
    distance="tasks.distance",
    enclose="tasks.enclose",
    explain="tasks.explain",
    load="tasks.load",
    minimize="tasks.minimize",
    plot="plotting.plot",
    prove="tasks.prove",
    sweep="tasks.sweep",
    verify="tasks.verify",
)


def __dir__() -> list[str]:
    return __all__
