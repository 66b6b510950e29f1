"""What obstacle memory keeps about each point. The memory is one structured array of these."""

import numpy as np

POINT = np.dtype(
    [
        ("x", np.float64),  # m, in the map's frame
        ("y", np.float64),
        ("first_seen", np.float64),  # s
        ("last_seen", np.float64),
        ("hits", np.float64),  # echoes that have marked it, up to a limit
        ("misses", np.float64),  # scans since the last hit that showed it gone; one without an echo counts for less
        ("leg_share", np.float64),  # of its hits that lay on a surface of shape LEG
        ("stout_share", np.float64),  # likewise for STOUT
        ("large_share", np.float64),  # likewise for LARGE
        ("walker_hits", np.int64),  # hits while a tracked person was walking there
        ("is_learnt", np.int64),  # 1 on learnt furniture
        ("is_table_leg", np.int64),  # 1 on such furniture that is as thin as a leg
    ]
)
