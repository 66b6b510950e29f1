"""What the rider is offered and has chosen. The page and BCI clients are two views of this one menu."""
