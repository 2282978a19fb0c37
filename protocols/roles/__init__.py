"""The decisions of each agent but the manager: job, machine, strategy, operator and host."""
