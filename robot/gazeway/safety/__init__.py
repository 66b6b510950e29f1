"""What stops the chair."""
