"""The widths, in points, of the lines that do not grow with the map."""

FRAME = 0.6
COAST = 0.35
BORDER = 0.45  # of a zone or a barrier
STREET = 0.7  # and any other line of a backdrop
NODE_EDGE = 0.55
LEADER, TRUE_DOT = 0.35, 0.55  # to a moved symbol's position, and the radius of the dot there
HALO = 1.2  # round a label, on each side
