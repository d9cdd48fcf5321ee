"""Where the centres come from: three methods, and the run that searches and then proves."""
