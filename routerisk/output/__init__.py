"""GeoPackages, GeoTIFFs, tables and pages."""
