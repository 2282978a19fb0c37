"""Policies of your own: a machine that keeps to its family, and a job that gives way to shorter ones.

Run it as: python examples/own_policies.py FILE
"""

import sys
from fractions import Fraction

from flowshop import api


class SameFamilyFirst(api.MachinePolicy):
    def rank(self, machine: api.MachineView, request: api.RequestView) -> object:
        return request.job.family != machine.family, request.priority


class ShortestFirst(api.JobPolicy):
    def priority(self, job: api.JobView, stage: int, given: int) -> Fraction:
        return job.times[stage]


if __name__ == "__main__":
    print("fifo:", api.plan(sys.argv[1], "fifo").makespan)
    print("same family first:", api.plan(sys.argv[1], "fifo", machine_policies={"*": SameFamilyFirst()}).makespan)
    print("shortest first:", api.plan(sys.argv[1], "fifo", job_policies={"*": ShortestFirst()}).makespan)
