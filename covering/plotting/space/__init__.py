"""Pictures in three dimensions, by casting a ray through each pixel."""
