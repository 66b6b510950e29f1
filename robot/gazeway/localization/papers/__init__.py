"""The papers' localizers. The default, in the folder above, uses only `wlan`, to break ties between hypotheses."""
