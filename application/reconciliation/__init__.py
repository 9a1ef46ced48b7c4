"""An index beside somebody else's constituents or levels, with the cause of each difference."""
