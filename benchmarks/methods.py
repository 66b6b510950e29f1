"""The five papers' experiments, each on its own map and robot, beside the papers' figures. Plots go to the results."""

from benchmarks.harness import Options, print_table
from benchmarks.papers import gyro, office_guide, planners, reflectors, sonar, wheelchair


def run(options: Options) -> None:
    for paper in (wheelchair, sonar, gyro, office_guide, reflectors, planners):
        print(paper.__doc__, end="\n\n")
        print_table(paper.run(options))
