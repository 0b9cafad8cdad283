"""The tables of a station's study, declared by topic. ``Study`` joins them."""
