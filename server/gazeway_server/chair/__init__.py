"""The server's picture of the chair: its state, the orders that await an answer, and the trip under way."""
