"""The site: occupancy map, fence, paths and the radio model. Arrays in, arrays out."""
