"""The thesis's experiments on the compass (5.3 and 5.4), repeated in simulated rooms."""
