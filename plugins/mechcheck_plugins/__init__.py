"""The settings and mechanisms that come with mechcheck."""
