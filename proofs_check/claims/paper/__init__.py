"""The paper's other statements, and its experiments."""
