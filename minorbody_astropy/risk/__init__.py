"""Impact monitoring: virtual impactors and their probabilities."""

from ._impact_risk import impact_risk
from ._table import ImpactRisks

__all__ = ["ImpactRisks", "impact_risk"]
