import numpy as np

from tierwise.model.catalog import Catalog, rows_of


def test_rows_lead_back_to_their_products_in_any_order():
    whole = Catalog(np.arange(1.0, 7.0), np.zeros(6))
    for catalog in (whole, whole.take(np.array([0, 2, 3, 5])), whole.take(np.array([4, 1, 5, 0]))):
        for index in ([3, 0, 2], []):
            assert catalog.places(rows_of(catalog.take(np.array(index, dtype=np.intp)))).tolist() == index
