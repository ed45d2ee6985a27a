"""The run: the only place, with the command line, where files meet models. Start at ``pipeline``."""
