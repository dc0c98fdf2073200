"""The planner's logic: events in, plans out, and no I/O."""
