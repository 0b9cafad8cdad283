"""The joint solution for the errors of the origins and the terms of the stations."""
