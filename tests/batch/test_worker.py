"""A worker process."""

import subprocess
import sys


def test_one_that_was_never_stopped_does_not_keep_the_run_from_ending():
    code = "from headrace.batch.pool import Worker; left = Worker(fork=False)"
    assert subprocess.call([sys.executable, "-c", code], timeout=20) == 0
