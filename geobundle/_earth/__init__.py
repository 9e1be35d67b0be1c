"""CRSs, reprojection and the 180th meridian."""
