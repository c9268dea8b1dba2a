"""Files that MATLAB and Octave save."""
