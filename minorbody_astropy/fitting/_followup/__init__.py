"""From fresh detections to a plan: what they are, and where to look next."""
