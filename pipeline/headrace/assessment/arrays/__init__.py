"""Several units together: their layout, their wakes and the channel that they block."""
