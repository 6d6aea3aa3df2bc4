"""The best misreport of one agent, at many profiles at once."""
