"""The steps that tables of orders and of trucks share."""
