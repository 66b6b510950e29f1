"""The papers' localizers. The default, in the folder above, uses none of them."""
