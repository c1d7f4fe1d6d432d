"""From pasted text to tokens, and to the trees of one grammar."""
