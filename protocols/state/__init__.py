"""The blackboard, the entries that change it, and what each event does to it."""
