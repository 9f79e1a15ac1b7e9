"""Where the foot is: strapdown, error-state filter, strides and turns."""
