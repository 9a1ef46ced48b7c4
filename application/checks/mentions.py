from .new_findings import NewFindings, new_findings

Mentions = NewFindings
mentions = new_findings
