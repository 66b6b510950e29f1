"""A map from a drive: graph SLAM with loop closure."""
