"""From a model's spares, repair and replacement to what the engine needs to know of them."""
