"""Commands: parse, call, print. Heavy imports stand inside the commands, so that `--help` answers at once."""
