"""AGM: frequent induced subgraphs, and association rules between them."""

from miners._agm.mining import agm
from miners._agm.result import AgmResult, Level
from miners._agm.rules import Rule, Rules, association_rules

__all__ = ["AgmResult", "Level", "Rule", "Rules", "agm", "association_rules"]
