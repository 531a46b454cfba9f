"""Views for the tests of engines, which must be able to import them by name."""

import os
import time

from configurator.web.replies import as_json


def process_id(visit):
    return as_json(os.getpid())


def wait_for(visit, flag):
    while not flag.exists():
        time.sleep(0.02)
    return process_id(visit)


def fail(visit, text):
    raise KeyError(text)
