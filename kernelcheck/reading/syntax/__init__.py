"""From text to formula trees."""
