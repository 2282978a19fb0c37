"""The planner's page, which `flowshop open` serves: from files to a plan, shaped by hand, and on to a live shop."""
