"""The pages of the console: a folder for each part of it, and here those that belong to none."""
