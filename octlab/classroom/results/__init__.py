"""The paper's long runs: stored in `data/`, and how to make them again."""
