"""Routes for the chair."""
