"""The columns of a catalog, and the headers that people give them."""

from tierwise.files.fields import Fields

_SYNONYMS = {
    "name": "product name, plan name, tier name, product, plan, tier, edition, package, item name, item, version, "
    "variant, model, title, label, produkt, produktname, bezeichnung, nom, produit, nombre, producto, nome, "
    "products, plans, names, sku, product code, product id",
    "quality": "quality score, quality index, quality level, qualities, qualität, qualitaet, qualité, calidad, "
    "qualità, qualidade, kwaliteit",
    "cost": "unit cost, unit costs, costs, cogs, unit cogs, cost of goods, cost of goods sold, variable cost, "
    "variable costs, marginal cost, cost price, cost to serve, kosten, stückkosten, coût, coût unitaire, costo, "
    "coste, custo",
    "price": "list price, unit price, prices, selling price, sale price, sales price, retail price, msrp, rrp, "
    "current price, preis, listenpreis, verkaufspreis, prix, precio, prezzo, preço, prijs",
    "fixed_cost": "fixed costs, cost fixed, costs fixed, fixkosten, coût fixe, coûts fixes, costo fijo, coste fijo",
    "min_price": "minimum price, price min, price minimum, price floor, floor price, lowest price, mindestpreis",
    "max_price": "maximum price, price max, price maximum, price cap, price ceiling, highest price, höchstpreis",
    "required": "mandatory, must offer, must keep, is required",
}

FIELDS = Fields(
    "the catalog",
    {name: tuple(words.split(", ")) for name, words in _SYNONYMS.items()},
    layouts=(("quality", "cost"),),
    labels=("name",),
)
