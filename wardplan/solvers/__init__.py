"""Methods that take any Model. Nothing here knows what a nurse is."""
