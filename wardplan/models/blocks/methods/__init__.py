"""The paper's protocol for blocks."""
