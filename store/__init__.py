"""Tables, and the state machine of jobs as transactions."""
