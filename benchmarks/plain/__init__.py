"""The best plain Python that we could write for each job: lists and loops, with no checks."""
