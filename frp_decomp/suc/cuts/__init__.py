"""Lower bounds on the dispatch cost that are linear in the commitment."""
