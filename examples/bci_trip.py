"""A BCI's view of Gazeway: read the choices, pick a place, confirm it, and stay present until the chair arrives.

python examples/bci_trip.py http://127.0.0.1:8000 Kitchen
"""

import sys
import time

from gazeway_server.client import Client

if len(sys.argv) != 3:
    sys.exit(__doc__)
url, wanted = sys.argv[1:]

with Client(url) as chair:
    screen = chair.choices()
    print(screen["headline"], [choice["label"] for choice in screen["choices"]])
    place = next((choice for choice in screen["choices"] if choice["label"].lower() == wanted.lower()), None)
    if place is None:
        sys.exit(f"{wanted} is not on offer.")

    # A real client takes each choice and its confidence from its classifier.
    preview = chair.pick(place["id"], confidence=0.93, screen_id=screen["id"])["screen"]
    print(preview["headline"], preview["detail"])
    chair.pick("go", confidence=0.95, screen_id=preview["id"])

    while (state := chair.heartbeat())["trip"]:
        time.sleep(0.1)
    print(state["last_trip"]["message"])
