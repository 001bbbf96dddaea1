"""Strategies `benders` and `benders-pareto`: the paper's decomposition of the MILP."""

from coldchain_vrp.strategies.benders.rules import CutRule, Question, classic, pareto
from coldchain_vrp.strategies.benders.strategy import Benders, ParetoBenders

__all__ = ["Benders", "CutRule", "ParetoBenders", "Question", "classic", "pareto"]
