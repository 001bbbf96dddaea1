from .executors import cluster as cluster
from .levers import PRESETS as PRESETS
from .output import write as write
from .scenarios import read_scenarios as read_scenarios
