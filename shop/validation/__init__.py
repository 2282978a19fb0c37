"""What makes a shop, a job or an event unsound, wherever it was read from, and the limits on their size.

Every function raises InputError. Its `where` begins the message: a file, and perhaps a place in it.
"""

from .events import validate_event, validate_scenario
from .horizon import horizon_of
from .jobs import require_not_running, validate_job, validate_jobs, validate_order, validate_rework
from .limits import (
    MAX_FILE_BYTES,
    MAX_HORIZON,
    MAX_JOBS,
    MAX_MACHINES,
    MAX_NAME_LENGTH,
    MAX_RESOURCES,
    MAX_STAGES,
    require_at_most,
    require_horizon,
    require_known,
    require_size,
)
from .pins import validate_pins
from .structure import require_zone, validate_shop

__all__ = [
    "MAX_FILE_BYTES",
    "MAX_HORIZON",
    "MAX_JOBS",
    "MAX_MACHINES",
    "MAX_NAME_LENGTH",
    "MAX_RESOURCES",
    "MAX_STAGES",
    "horizon_of",
    "require_at_most",
    "require_horizon",
    "require_known",
    "require_not_running",
    "require_size",
    "require_zone",
    "validate_event",
    "validate_job",
    "validate_jobs",
    "validate_order",
    "validate_pins",
    "validate_rework",
    "validate_scenario",
    "validate_shop",
]
