"""Problems and their files, Newton systems, step rules, the loop and the monitor."""
