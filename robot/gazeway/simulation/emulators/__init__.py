"""Byte-level stand-ins for real devices, backed by the simulator."""
