"""Sum-of-squares models to look at, and programs of one's own. See docs/models.md."""

from typing import TYPE_CHECKING

from covering.lazy import lazy_names

if TYPE_CHECKING:
    from covering.sos.ball_model.covering_model import CoveringModel as CoveringModel
    from covering.sos.builder import SOSProgram as SOSProgram
    from covering.sos.certificates.positivstellensatz import Putinar as Putinar
    from covering.sos.certificates.positivstellensatz import Stengle as Stengle

__all__ = ["CoveringModel", "Putinar", "SOSProgram", "Stengle"]
__getattr__ = lazy_names(
    __name__,
    CoveringModel="ball_model.covering_model",
    Putinar="certificates.positivstellensatz",
    SOSProgram="builder",
    Stengle="certificates.positivstellensatz",
)
