"""Messages, the FIPA envelope, and each role's behaviour as a state machine without I/O."""
