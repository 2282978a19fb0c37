"""The research community's instance files."""
