"""The page that tells someone at home how a run is going."""
