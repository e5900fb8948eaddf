"""Many damaged files for each parser: any other error, and the most time and memory that one took.

python -m tests.benchmarks.fuzzing [FILES FOR EACH PARSER] [SEED]
"""

import resource
import shutil
import sys
import tempfile
import time
import warnings
from pathlib import Path

from tests.support.damage import SAMPLES, damage

MOST_S, MOST_MIB = 2, 512  # for a file of a few kilobytes


def main(count=1000, seed=1):
    folder, faults, slowest_s = Path(tempfile.mkdtemp(prefix="fuzzing-")), 0, 0
    warnings.simplefilter("ignore", UserWarning)
    warnings.simplefilter("error", RuntimeWarning)
    for name in SAMPLES:
        (own := folder / name).mkdir()
        for number, (path, attempt) in enumerate(damage(name, own, count, seed)):
            began_s, fault = time.process_time(), None
            try:
                attempt()
            except Exception as error:
                fault = repr(error)[:200]
            slowest_s = max(slowest_s, taken_s := time.process_time() - began_s)
            if fault or taken_s > MOST_S:
                faults += 1
                kept = shutil.copyfile(path, folder / f"{number}-{name}")
                print(f"{kept}: {fault or f'{taken_s:.1f} s'}")
    peak_mib = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"{count * len(SAMPLES)} files of {len(SAMPLES)} kinds: {faults} faults")
    print(f"The slowest took {slowest_s:.2f} s, and the process reached {peak_mib:.0f} MiB")
    return bool(faults or peak_mib > MOST_MIB)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
