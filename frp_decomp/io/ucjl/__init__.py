"""UnitCommitment.jl's JSON, which is also the stored form of a case."""
