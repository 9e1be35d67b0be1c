"""Where names, values and captions stand on a picture."""
