"""Which versions of a product to offer, and at what prices, when it is worth more the more people use it."""
