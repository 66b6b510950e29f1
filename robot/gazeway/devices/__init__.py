"""Drivers for real lasers and drives, each beside its wire format. `rig.Rig` joins them into one chair."""
