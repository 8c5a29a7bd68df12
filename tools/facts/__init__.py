"""The manual's figures and verdicts, computed from the committed results."""
