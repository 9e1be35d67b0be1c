"""The widths, in points, of the lines that do not grow with the map."""

FRAME = 0.6
COAST = 0.35
BORDER = 0.45  # of a zone or a barrier
STREET = 0.7  # and any other line of a backdrop
NODE_EDGE = 0.55
LEADER, TRUE_DOT = 0.4, 0.75  # to a moved symbol's position, and the radius of the dot there
LEADER_CASING = 0.9
CALLOUT, CALLOUT_CASING = 0.55, 1.7  # from a symbol to its name
HALO = 1.1  # round a label, on each side
PLATE_EDGE = 0.35
INSET_FRAME = 0.5
STAND_IN_DASHES = (2.2, 1.5)  # in widths of its edge
FINEST = 0.35  # that a key shows
LINE_SPACING = 1.05  # of the size of type
