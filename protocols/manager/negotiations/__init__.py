"""The manager's part in negotiations: it shows the blackboard to the agents, and checks and records what they agree.

`coordinator.Negotiations` is the way in. Nothing here chooses a job for a machine.
"""
