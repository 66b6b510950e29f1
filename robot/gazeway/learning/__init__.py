"""Lifelong mapping: the stored map is a first guess, and a learnt layer (`world/learnt_layer.py`) corrects it.

`learner` takes a keyframe now and then, while the pose is sure, and learns from it in the background:

1. `keyframe` matches it once more to the stored map alone, so that nothing learnt can make the layer drift.
2. `warp_fit` bends the plan to what the lasers measure.
3. `furniture` takes in what stays, and forgets it when beams pass through.
4. `vanished` finds what the stored map has and beams now pass.
5. `jambs` measures where each doorway really is.

`evidence` is what they have gathered so far, and `storage` keeps it over a restart. For people, `changes`
says what has changed, in the shapes of `outlines` and `open_floor`, and `keeping` makes a new version of the map.
"""
