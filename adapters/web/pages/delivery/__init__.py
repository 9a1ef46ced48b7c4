"""The pages for those who use the indices: what is coming, their files, reconciling and reports."""
