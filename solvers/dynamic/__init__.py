"""The solvers of the dynamic shop. It has no general ones, since those need the whole instance."""

from ..entry import Entry, SolverTable
from . import auto, looking_ahead, replanning, rules

SOLVERS: SolverTable = {
    "auto": Entry(auto.auto),
    "lookahead": Entry(lambda: looking_ahead.lookahead, seconds=600),
    "replan": Entry(lambda: replanning.replan, seconds=600),
    "hindsight": Entry(lambda: replanning.hindsight, seconds=600, sees_future=True),
    "rule:mod": rules.mod,
    "rule:atc": rules.atc,
    "rule:covert": rules.covert,
    "rule:fitted": rules.fitted,
}
