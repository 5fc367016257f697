"""The run folder and its files. What they hold is a format that stays readable."""
