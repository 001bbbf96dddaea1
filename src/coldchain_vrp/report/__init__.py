"""A result for people and their programs: reports, schedules, maps and DataFrames."""

from coldchain_vrp.report.formats import check_target, write
from coldchain_vrp.report.frames import routes_frame, schedule_frame, skipped_frame

__all__ = ["check_target", "routes_frame", "schedule_frame", "skipped_frame", "write"]
