"""From raw readings to what the chair senses now."""
