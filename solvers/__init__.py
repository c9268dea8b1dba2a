"""Pure numerics: curves, display models and searches."""
