"""Mixed-integer programs as matrices: a warm LP, branching on counts, and the MIP solvers."""
