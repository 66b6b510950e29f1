"""An eye tracker's view of Gazeway: send gaze samples, and the open rider's page dwells on them.

python examples/gaze_feed.py http://127.0.0.1:8000 0.08 0.45
"""

import random
import sys
import time

from gazeway_server.client import Client

url, x, y = sys.argv[1], float(sys.argv[2]), float(sys.argv[3])

with Client(url) as chair:
    for sample in range(75):
        is_blinking = 10 <= sample < 15
        chair.send_gaze([None if is_blinking else (random.gauss(x, 0.005), random.gauss(y, 0.005))])
        time.sleep(1 / 30)
    print(chair.choices()["headline"])
