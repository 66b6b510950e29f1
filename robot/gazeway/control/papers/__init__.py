"""The papers' followers and motor regulator. The default, in the folder above, uses none of them."""
