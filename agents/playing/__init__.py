"""Playing a trained agent or a user's policy. Nothing here needs torch."""
