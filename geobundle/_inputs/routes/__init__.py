"""Routes whose courses are given: a layer of lines, a transit feed, or tracks; and their stops."""
