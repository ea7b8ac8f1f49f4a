"""Properties of the queries, on random programs."""
