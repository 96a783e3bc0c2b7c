"""Events and gaps on the time axis of a recording, and the tables that list them."""
