"""A map as a Folium page."""
