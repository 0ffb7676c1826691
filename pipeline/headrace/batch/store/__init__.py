"""The output folder: whose files it holds, and how they change."""
