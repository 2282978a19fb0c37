"""The FIPA envelope, and the messages that travel in it."""
