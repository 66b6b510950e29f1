"""The papers' planners, which take the chair for a disc. The default, in the folder above, uses none of them."""
