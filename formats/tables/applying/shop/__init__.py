"""The shop from its tables and flags: stages, machines, changeovers, hours and settings."""
