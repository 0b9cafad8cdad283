"""What ``locate`` says of an origin in its files, and what the readers take back from them."""

LOCATED = "located"
AMBIGUOUS = "ambiguous"
POOR_FIT = "poor fit"
POORLY_CONSTRAINED = "poorly constrained"
NOT_LOCATED = "not located"
#: Origins that are written, but that other commands do not use.
DOUBTED = (AMBIGUOUS, POOR_FIT, POORLY_CONSTRAINED)

#: The ``depth_status`` of a depth that the times do not resolve.
HELD = "held"
#: Stands for the status of a located event with such a depth, in a file that has no other room.
DEPTH_HELD = "depth held"
#: Completes the note "3 events …".
HELD_REMARK = "have a depth that was assumed, since the times did not resolve it"
