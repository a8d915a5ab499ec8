"""An evacuation plan as JSON, text, GIS layers, KML, a figure and a sheet to print."""
