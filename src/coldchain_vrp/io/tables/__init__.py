"""Tables as people save them: orders, and labelled matrices."""
