"""The headings under which purchasing systems and people give our columns, in English, German, French and Spanish.

They follow the lists of SAP, Oracle, NetSuite, Dynamics, Odoo and ERPNext. Case, accents, spacing and punctuation do
not count. Where a file has several for one column, the earliest here wins.
"""


def _words(text: str) -> tuple[str, ...]:
    return tuple(word.strip() for word in text.split(","))


_SUPPLIER = _words(
    """supplier number, supplier no, supplier num, supplier id, supplier code, vendor number, vendor no, vendor id,
    vendor code, vendor account, buy-from vendor no, vendor, vendor/supplying plant, supplier/supplying plant, bidder,
    seller, lifnr, partner id, lieferantennummer, lieferanten-nr, kreditorennummer, lieferant, lieferant/lieferwerk,
    kreditor, anbieter, bieter, code fournisseur, n° fournisseur, fournisseur, código proveedor, código de proveedor,
    proveedor"""
)
_SUPPLIER_NAME = _words(
    """vendor name, name of vendor, name of supplier, buy-from vendor name, bidder name, lieferantenname,
    name des lieferanten, nom du fournisseur, nom fournisseur, nombre del proveedor, nombre proveedor"""
)
_ITEM = _words(
    """material, material number, material no, material code, item code, your part no, customer part no,
    customer part number, part number, part no, part, sku, item number,
    item no, item id, product code, product number, product id, article number, article no, stock code,
    internal reference, product, product variant, product template,
    article, component, matnr, materialnummer, material-nr,
    artikelnummer, artikel-nr, art-nr, teilenummer, sachnummer, artikel, produkt, code article, référence article,
    n° article, produit, código artículo, código de artículo, código producto, artículo, producto"""
)
_ITEM_CODE = _words("code, código, référence, réf, referencia, no")
_DESCRIPTION = _words(
    """item description, item name, material description, short text, product name, product description,
    part description, part name, display name, kurztext, materialkurztext, bezeichnung, artikelbezeichnung,
    beschreibung, désignation, libellé, descripción, texto breve, denominación"""
)
_QUANTITY = _words("qty, menge, anzahl, stückzahl, quantité, qté, cantidad, cant")
_ORDERED = _words(
    """order quantity, ordered quantity, quantity ordered, order qty, ordered qty, qty ordered, po quantity, po qty,
    line quantity, line item quantity, scheduled quantity, product qty, bestellmenge, quantité commandée,
    qté commandée, quantité de commande, cantidad pedida, cantidad de pedido"""
)
_DEMANDED = _words(
    """demand, forecast, forecast quantity, forecast qty, required quantity, required qty, requirement,
    requirement quantity, usage, consumption, units, volume, bedarf, bedarfsmenge, verbrauch, besoin, demande,
    prévision, consommation, demanda, necesidad, consumo"""
)
_UNIT = _words(
    """order unit, purchase unit, purchasing unit, purchase uom, uom, unit of measure, unit of measure code, uom code,
    uom name, u/m, um, oun, product uom, units, base unit of measure, base unit, stock uom, default unit of measure,
    bestellmengeneinheit, bme, mengeneinheit, einheit, me, basismengeneinheit, unité, unité de mesure,
    unité de commande, udm, unidad, unidad de medida, unidad de medida de pedido, ud"""
)
_PRICE = _words(
    """unit price, price per unit, price each, unit cost, cost per unit, purchase price, direct unit cost,
    direct unit cost excl. vat, quoted price, bid price, offer price, unit bid, pack price, item rate, unit rate, rate,
    cost, preis, einzelpreis, stückpreis, einkaufspreis, ek-preis, ek, angebotspreis, prix, prix unitaire,
    prix unitaire ht, pu, pu ht, prix ht, prix d'achat, precio, precio unitario, precio de compra, coste unitario,
    costo unitario"""
)
_PRICES = {
    "net_price": _words(
        """negotiated price, negotiated unit price, agreed price, contract price, final price, discounted price,
        your price, net unit price, unit net price, net order price, net rate, net cost, netpr, nettopreis,
        verhandelter preis, prix net, prix négocié, precio neto, precio negociado"""
    ),
    "price": _PRICE,
    "list_price": _words(
        """price list rate, catalog price, catalogue price, gross price, listenpreis, bruttopreis, prix catalogue,
        prix brut, prix tarif, precio de lista, precio bruto"""
    ),
    "discount": _words(
        """discount rate, discount percentage, discount pct, line discount, disc, discount on price list rate, rabatt,
        nachlass, remise, descuento, dto"""
    ),
    "price_unit": _words(
        """per, price per, price quantity, price basis, pricing unit, preiseinheit, pe, pro, base de prix,
        unité de prix, par, cantidad base, unidad de precio, por"""
    ),
    "priced_in": _words("order price unit, price uom, pricing uom, opu, bestellpreis-me, bpme"),
    "line_total": _words(
        """amount (foreign currency), amount (transaction currency),
        net order value, net value, net amount, line amount, line amount excl. vat, line value, line item value,
        extended price, extended amount, extended cost, ext price, extension, subtotal, amount, total price,
        total cost, order value, total, value, nettowert, bestellnettowert, gesamtpreis, betrag, gesamt, montant,
        montant ht, total ht, sous-total, valeur nette, importe, valor neto"""
    ),
}
_CURRENCY = _words(
    "currency code, document currency, order currency, curr, crcy, ccy, waers, währung, devise, monnaie, moneda, divisa"
)
_STATUS = {
    "status": _words(
        """line status, order line status, order status, po status, bid status, quote status, offer status,
        document status, closure status, state, bestellstatus, statut, état, estado, estatus"""
    ),
    "cancelled": _words(
        """deletion indicator, deletion flag, deleted, canceled, cancel flag, cancelled flag, is cancelled, voided,
        withdrawn, blocked, inactive, disabled, loekz, löschkennzeichen, löschkennz, storniert, gelöscht, gesperrt,
        code de suppression, annulé, supprimé, indicador de borrado, cancelado, anulado"""
    ),
    "active": _words("is active, aktiv, actif, activo"),
}
_VALIDITY = {
    "valid_from": _words(
        """effective from, effective date, start date, starting date, from date, validity start, gültig ab, gültig von,
        valable du, valide à partir du, date de début, válido desde, fecha de inicio"""
    ),
    "valid_to": _words(
        """valid until, valid till, valid upto, valid through, effective to, expiry date, expiration date, expiry,
        expires, end date, ending date, to date, validity end, gültig bis, valable jusqu'au, valide jusqu'au,
        date de fin, válido hasta, fecha de fin"""
    ),
}
_DUE = _words(
    """due date/receive by,
    promised date, promised delivery date, promised receipt date, confirmed delivery date, confirmed receipt date,
    scheduled delivery date, scheduled date, expected delivery date, expected receipt date, expected arrival,
    expected date, planned date, date planned, need-by date, required by, reqd by date, required date,
    requested delivery date, requested receipt date, receive by, delivery date, deliv. date, due, eta, liefertermin,
    lieferdatum, wunschtermin, date de livraison prévue, date prévue, date de livraison, échéance,
    fecha de entrega prevista, fecha prevista, fecha de entrega"""
)
_MONTH = _words("month, year month, week, quarter, monat, periode, woche, quartal, mois, semaine, mes, periodo, semana")
_DATE = _words("date, datum, fecha")
_ORDER = {
    "order_number": _words(
        """purchasing document, purch. doc.,
        purchase order, purchase order number, po number, po no, po, order no,
        order id, order reference, order, document number, document no, ebeln, einkaufsbeleg, bestellnummer,
        bestellung, document d'achat, n° commande, numéro de commande, bon de commande, commande, documento compras,
        número de pedido, pedido, orden de compra"""
    ),
    "line": _words(
        """line, line number, line no, line num, line id, po line, po item, ebelp, position, pos, ligne, poste, línea,
        posición"""
    ),
    "received": _words(
        """received quantity, quantity received, received qty, qty received, delivered quantity, quantity delivered,
        delivered qty, qty delivered, quantity fulfilled/received, gr quantity, gelieferte menge, we-menge,
        quantité reçue, qté reçue, quantité livrée, cantidad recibida, cantidad entregada, delivered, geliefert, reçu,
        recibido"""
    ),
    "cancelled_quantity": _words(
        "quantity cancelled, quantity canceled, canceled quantity, cancelled qty, qty cancelled"
    ),
    "outstanding": _words(
        """open quantity, open qty, outstanding quantity, outstanding qty, remaining quantity, remaining qty,
        remaining, still to be delivered, to be delivered, deliver remainder, quantity due, pending qty, offene menge,
        restmenge, noch zu liefern, reste à livrer, quantité restante, cantidad pendiente, por entregar"""
    ),
}
_FREIGHT = _words(
    """freight cost, freight charge, shipping, shipping cost, transport cost, fracht, frachtkosten, versandkosten,
    frais de port, frais de transport, flete, portes"""
)
_FROM_QUANTITY = _words(
    """from quantity, quantity from, from qty, qty from, break quantity, quantity break, qty break, price break,
    scale quantity, tier, staffelmenge, staffel, ab menge, palier, à partir de, desde"""
)
_MINIMUM = _words(
    """moq, minimum order, minimum order quantity, minimum order qty, min order quantity, min order qty,
    minimum quantity, minimum qty, min qty, mindestbestellmenge, mindestmenge, quantité minimale, quantité minimum,
    cantidad mínima, pedido mínimo"""
)
_PACK_SIZE = _words(
    """pack qty, pack quantity, units per pack, qty per pack, qty per box, pieces per box, case pack, case qty,
    box qty, verpackungseinheit, vpe, packungsgröße, conditionnement, colisage, unidades por caja, pack"""
)
_CAPACITY = _words(
    """monthly capacity, capacity per month, capacity per period, max quantity, max qty, maximum quantity, kapazität,
    capacité, capacidad"""
)
_SUSTAINABILITY = _words(
    """sustainability score, sustainability rating, sustainability grade, esg score, esg rating, esg, ecovadis score,
    ecovadis, nachhaltigkeit, durabilité, note rse, sostenibilidad"""
)

_ON_HAND = _words(
    """on hand, quantity on hand, qty on hand, on-hand quantity, on-hand qty, stock on hand, opening stock,
    current stock, unrestricted, unrestricted stock, physical inventory, actual qty, in stock, stock, inventory,
    frei verwendbar, lagerbestand, bestand, stock disponible, quantité en stock, en stock, existencias,
    libre utilización, inventario"""
)
_CATEGORY = _words(
    """item group, material group, product category, item category, warengruppe, kategorie, catégorie, famille,
    categoría, familia"""
)
_KIND = _words("tier type, discount type, scale type, staffelart")
_SUPPLIERS_TERMS = {
    "min_order_value": _words(
        """minimum order value, minimum order amount, min order amount, minimum purchase amount, mov,
        mindestbestellwert, mindestauftragswert, montant minimum de commande, importe mínimo de pedido"""
    ),
    "free_order_from": _words(
        """free delivery from, free delivery over, free delivery above, free delivery threshold, free shipping from,
        free shipping over, free shipping above, free shipping threshold, free freight from, free freight over,
        free freight threshold, carriage paid from, carriage paid over, frei haus ab, frachtfrei ab,
        versandkostenfrei ab, franco de port, envío gratis desde"""
    ),
    "payment_days": _words(
        """payment terms, payment term, terms of payment, credit days, net days, days to pay, zahlungsziel,
        zahlungsbedingungen, délai de paiement, conditions de paiement, plazo de pago, condiciones de pago"""
    ),
}
_COUNTRY = _words(
    "country code, country key, supplier country, vendor country, country/region, country of origin, land, pays, país"
)

_SITE = _words(
    """plant, plant code, plnt, receiving plant, ship-to site, ship-to location, deliver-to location, delivery site,
    site code, site id, factory, warehouse, location, location code, werks, werk, standort, usine, entrepôt, centro,
    planta, almacén"""
)

_WHO = {"supplier": _SUPPLIER, "supplier_name": _SUPPLIER_NAME}
_WHAT = {"item": _ITEM + _ITEM_CODE, "description": _DESCRIPTION}
_NEEDS = {
    **_WHAT,
    "period": _MONTH + _words("requirement date, need date, required date, due date, bedarfstermin") + _DATE,
    "quantity": _QUANTITY + _DEMANDED,
    "unit": _UNIT,
    "year": _words("jahr, année, año"),
    "site": _SITE,
    **_STATUS,
}
_TERMS = {**_WHO, **_WHAT, **_PRICES, "currency": _CURRENCY, "unit": _UNIT, "pack_size": _PACK_SIZE, **_STATUS}
_COMING = {
    **_WHO,
    **_WHAT,
    "item": _ITEM,
    "period": ("due date", *_DUE, *_MONTH),
    "quantity": _ORDERED + _QUANTITY,
    "unit": _UNIT,
    "site": _SITE,
}

HEADINGS: dict[str, dict[str, tuple[str, ...]]] = {
    "suppliers": {
        **_WHO,
        "supplier_name": (*_SUPPLIER_NAME, "name", "nom", "nombre"),
        "supplier_group": _words("vendor group, lieferantengruppe, groupe de fournisseurs, grupo de proveedores"),
        "sustainability": _SUSTAINABILITY,
        "risk": _words("risk score, risiko, risque, riesgo"),
        "capacity": _CAPACITY,
        "currency": _CURRENCY,
        "country": _COUNTRY,
        **_SUPPLIERS_TERMS,
        "order_cost": _words(
            """order fee, order charge, cost per order, small order charge, delivery charge, delivery fee,
            freight per order, shipping per order, bestellkosten, frachtpauschale, versandkostenpauschale"""
        ),
        "price_adjustment": _words("bid adjustment, bonus/malus"),
        "switching_cost": _words("cost of switching, switch cost, qualification cost, wechselkosten"),
    },
    "items": {
        **_WHAT,
        "category": _CATEGORY,
        "initial_stock": _ON_HAND,
        "safety_stock": _words(
            """safety stock level, safety stock quantity, minimum stock, min stock, sicherheitsbestand, mindestbestand,
            stock de sécurité, stock de seguridad"""
        ),
        "service_level": _words(
            """target service level, service level target, cycle service level, servicegrad, lieferbereitschaft,
            taux de service, nivel de servicio"""
        ),
        "backorder_cost": _words("backlog cost, backorder penalty"),
        "shelf_life_days": _words("total shelf life, haltbarkeit, gesamthaltbarkeit, durée de conservation, vida útil"),
        "unit": _words(
            "base unit of measure, base unit, bun, stock uom, stock unit, inventory unit, basismengeneinheit"
        )
        + _UNIT[_UNIT.index("uom") :],
        "currency": _CURRENCY,
    },
    "offers": {
        **_TERMS,
        **_VALIDITY,
        "period": _MONTH,
        "capacity": _CAPACITY,
        "min_order": _MINIMUM,
        "min_quantity": (*_FROM_QUANTITY, "quantity", *_QUANTITY, "estimated quantity", "est qty", "annual quantity"),
        "order_multiple": _words("multiple, order increment, rounding value, lot size, rundungswert, losgröße"),
        "delivery_cost": _words(
            """freight per order, freight per delivery, freight per shipment, shipping per order, delivery charge,
            delivery fee, frachtpauschale"""
        ),
        "freight": ("freight per unit", "unit freight", *_FREIGHT),
        "lead_time": _words(
            """delivery time, delivery lead time, planned delivery time, planned deliv. time, purchase lead time, lead,
            lieferzeit, planlieferzeit, délai, délai de livraison, plazo de entrega, plazo, tiempo de entrega"""
        ),
        "on_time_rate": _words("on time, on-time delivery, otd, liefertreue, termintreue"),
        "defect_rate": _words("reject rate, rejection rate, fehlerquote, taux de défauts, tasa de defectos"),
        "sustainability": _SUSTAINABILITY,
        "duty_rate": _words(
            """import duty rate, customs duty rate, tariff rate, duty percent, zollsatz, taux de droits de douane,
            tipo arancelario, duty, import duty, customs duty, tariff, zoll, droits de douane, arancel"""
        ),
        "incumbent": _words("is incumbent, current supplier, bestandslieferant"),
        **_SUPPLIERS_TERMS,
    },
    "price_breaks": {
        **_TERMS,
        **_VALIDITY,
        "min_quantity": (*_FROM_QUANTITY, *_MINIMUM, "quantity", *_QUANTITY),
        "max_quantity": _words("to quantity, quantity to, to qty, qty to, max qty, maximum quantity, up to, bis menge"),
        "kind": ("break type", *_KIND),
        "per": _words("applies to, counted per, counted over, quantity basis"),
    },
    "rules": {"country": _COUNTRY, "penalty": _words("penalty per unit, breach cost, violation cost")},
    "packages": {
        **{name: words for name, words in _TERMS.items() if name not in ("line_total", *_STATUS)},
        "package": _words(
            """package name, package id, package no, bundle, bundle name, bundle id, lot, lot no, lot number, paket,
            los, paquete, lote"""
        ),
        "price": ("package price", "bundle price", "paketpreis", *_PRICE),
    },
    "rebates": {
        **_WHO,
        **_STATUS,
        "category": _CATEGORY,
        "min_spend": _words(
            """minimum spend, spend from, from spend, spend threshold, threshold, annual spend, spend, turnover, from,
            ab umsatz, mindestumsatz, umsatz, ab, von, seuil, à partir de, umbral, desde"""
        ),
        "max_spend": _words("maximum spend, spend to, to spend, up to, to, bis umsatz, bis, jusqu'à, hasta"),
        "rate": _words(
            """rebate, rebate rate, rebate percent, rebate percentage, percent, percentage, bonus, bonussatz,
            rückvergütung, ristourne, rfa, taux, rappel"""
        ),
        "kind": ("rebate type", "rebate kind", *_KIND),
        "currency": _CURRENCY,
    },
    "demand": _NEEDS,
    "demand_history": _NEEDS | {"quantity": (*_QUANTITY, *_DEMANDED, "sales", "absatz", "ventes", "ventas")},
    "purchases": {
        **_TERMS,
        **_ORDER,
        "supplier_name": (*_SUPPLIER_NAME, "name"),
        "quantity": _ORDERED + _QUANTITY,
        "due_date": _DUE,
        "order_date": _words(
            """po date, doc. date,
            purchase order date, date ordered, document date, confirmation date,
            transaction date, creation date, created on, order deadline, bestelldatum, belegdatum, date de commande,
            date du document, fecha de pedido, fecha del pedido, fecha de documento, fecha documento"""
        )
        + _DATE,
        "delivered_date": _words(
            """actual delivery date, delivered on, date delivered, received date,
            date received, received on, receipt date, actual receipt date, goods receipt date, gr date, arrival date,
            wareneingangsdatum, wareneingang, we-datum, geliefert am, date de réception, livré le, fecha de recepción,
            delivered, received"""
        ),
        "rejected": _words(
            """rejected quantity, quantity rejected, rejected qty, qty rejected, returned qty, returned quantity,
            quantity returned, ausschuss, quantité refusée, cantidad rechazada"""
        ),
        "returned": _words("returns item, is return, return, retourenposition, retoure, retour, devolución"),
        "freight": _FREIGHT,
        "site": _SITE,
    },
    "freight": {
        **_WHO,
        "site": (*_SITE, "destination", "ship to", "to"),
        "item": _ITEM,
        "cost": ("freight", "freight per unit", "unit freight", "cost per unit", "unit cost", "rate", *_FREIGHT),
        "lead_time": _words("transit time, transit days, transit, transport time, transportzeit, laufzeit, days"),
        "currency": _CURRENCY,
    },
    "open_orders": {
        **_COMING,
        **_ORDER,
        **_STATUS,
        **{name: words for name, words in _PRICES.items() if name != "line_total"},
        "currency": _CURRENCY,
    },
    "orders": _COMING,
    "stock": {
        **_WHAT,
        "date": _words("count date, counted on, stock date, as of, as at, stichtag, zähldatum") + _DATE,
        "quantity": ("counted", "counted quantity", *_ON_HAND, "initial stock", *_QUANTITY),
        "site": _SITE,
        "unit": _UNIT,
    },
    "exchange_rates": {
        "currency": (*_CURRENCY, "from currency", "code"),
        "to_currency": _words("target currency, base currency, zielwährung"),
        "rate": _words("exchange rate, fx rate, kurs, wechselkurs, taux, taux de change, tipo de cambio"),
        "period": (*_MONTH, "valid from", *_VALIDITY["valid_from"], *_DATE),
    },
    "units": {"item": _ITEM, "unit": _UNIT, "factor": _words("conversion factor, faktor, facteur")},
    **{name: {"supplier": _SUPPLIER + _SUPPLIER_NAME} for name in ("ratings", "risks", "service_history")},
}
"""For each table and column, its other headings. The columns choose in this order."""

KEYWORDS = {
    "purchases": {
        "due_date": r"(?=.*\bdate\b).*\b(due|promised?|scheduled|expected|requested|required|confirmed|planned)\b",
        "order_date": r"(?=.*\bdate\b)(?!.*\b(due|deliver|receipt|receiv|ship|clos|cancel))(.*\b(po|order(ed)?)\b)",
        "delivered_date": r"(?=.*\bdate\b).*\b(delivered|received|arrived)\b",
        "quantity": r"(?=.*\b(qty|quantity)\b).*\b(order(ed)?|purchased?)\b",
    }
}
"""Patterns for a column that has none of its headings, tried on the words of each other heading."""
