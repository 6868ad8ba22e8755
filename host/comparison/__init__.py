"""What comparisons of landmark and laser methods share: workers, scores, tables and the report."""
