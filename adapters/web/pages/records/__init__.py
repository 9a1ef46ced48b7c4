"""The pages that show what is on record: securities, facts, the journal, the log and its proof."""
