"""Work for a child process, which must be able to import it."""

import os
import threading


def hangs(instance, run):
    run.report("stuck")
    threading.Event().wait()


def fails(instance, run):
    raise KeyError("oops")


def dies(instance, run):
    os._exit(9)
