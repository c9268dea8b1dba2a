"""SIGKILL at random moments of virtual runs with targets. Half the kills also leave a power cut's debris.

Any lost reading, any record that does not open or resume, and any spoilt result is an assertion error.
A number sets the count of kills.
"""

import sys
from collections import Counter
from itertools import count

from _virtual import print_table, scratch

from support.kills import kill_until_done

KILLS = int(sys.argv[1]) if sys.argv[1:] else 200

if __name__ == "__main__":
    kills, seeds = Counter(), count()
    while kills.total() < KILLS:
        with scratch() as folder:
            kills += kill_until_done(folder, next(seeds))
    print(
        f"{kills.total()} kills in {next(seeds)} runs: no finished reading lost, and every record resumed\n"
    )
    print_table(["After a reading of the step", "Kills"], kills.most_common())
