"""Results in words and figures, for the terminal and the web page alike."""
