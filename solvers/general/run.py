"""The type of a run on this problem."""

from ...metaheuristics.run import Run
from ...problems.general.instance import GeneralInstance
from ...problems.general.simulator import GeneralSimulator

GeneralRun = Run[GeneralInstance, GeneralSimulator]
