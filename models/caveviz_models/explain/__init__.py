"""Explanations in a planner's words: why there is no schedule, and which limits bind."""
