"""The parts of obstacle memory: its points, and their marking, classification, ray clearing and expiry."""
