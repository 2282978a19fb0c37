"""The search for the least makespan where the machines of a stage are alike."""
